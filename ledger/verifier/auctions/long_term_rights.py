"""What the checks of auctions, sales and months need to know of the long-term rights."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from math import inf

from ledger.format.events import Event, RoundPlan
from ledger.verifier.auctions.books import Auction
from ledger.verifier.capacity.aar_rounds import scaled_aars
from ledger.verifier.capacity.denials import Denials
from ledger.verifier.core.quantities import Lot, Term
from ledger.verifier.core.state import State
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.offerings import renewals_under_notice
from ledger.verifier.incremental.books import Expansions
from ledger.verifier.incremental.first_seen import expansions_seen
from ledger.verifier.incremental.headroom import reserve_coming_back
from ledger.verifier.incremental.shares import prohibited_bid_points


def promised(state: State, first: Event | None = None) -> Iterator[Lot]:
    """Rights that nobody holds yet, but for which every feasibility test leaves room.

    For a decision that is made again, they are those that it saw when it was first made, as corrected.
    """
    yield from expansions_seen(state, first)[Expansions].unaccepted()
    yield from renewals_under_notice(state, first.position if first else inf)


def reserved_in_round(
    state: State, auction: Auction, plan: RoundPlan, scale: Decimal, first: Event | None
) -> Iterator[Lot]:
    """The MW, of either sign, that a round holds fixed besides the outstanding and the promised rights."""
    yield from scaled_aars(state, auction, plan, scale)
    yield from reserve_coming_back(expansions_seen(state, first), auction, plan)


def bid_bars(state: State, auction: Auction, bidder: str, path: tuple[str, str], term: Term) -> Iterator[str]:
    """Why the bidder may not bid on this path."""
    for denial in state[Denials].against(bidder, path, term):
        yield f"event {denial.position} denied it rights on that path (2009 edition, 2B)"
    yield from prohibited_bid_points(state, auction, path, term)


def sale_bars(state: State, lots: Sequence[Lot], channel: str) -> Iterator[str]:
    """Why these lots may not be sold. `incremental/sales.py` judges whether an award was sold whole."""
    for lot in (lot for lot in lots if lot.kind == "fixed_price"):
        contract = state[Contracts].by_tcc.get(lot.tcc)
        if contract and lot.owner == contract.participant and (day := contract.first_unpaid_day()) <= lot.end:
            yield f"{lot.tcc} is not paid for from {day}, and is sold only for days that are (19.2.3)"
