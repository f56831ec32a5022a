"""What the checks of auctions, sales and months need to know of the long-term rights."""

from collections.abc import Iterator, Sequence

from ledger.audit.checks.books.auctions import Auction
from ledger.audit.checks.calendar import Term
from ledger.audit.checks.events import Part
from ledger.audit.checks.lots import Lot
from ledger.audit.checks.state import State


def promised(state: State) -> Iterator[Lot]:
    """Rights that nobody holds yet, but for which every feasibility test leaves room."""
    yield from ()


def reserved_in_round(state: State, auction: Auction, plan: Part) -> Iterator[Lot]:
    """The MW, of either sign, that a round holds fixed besides the outstanding and the promised rights."""
    yield from ()


def bid_bars(state: State, auction: Auction, bidder: str, path: tuple[str, str], term: Term) -> Iterator[str]:
    """Why the bidder may not bid on this path."""
    yield from ()


def sale_bars(state: State, lots: Sequence[Lot], channel: str) -> Iterator[str]:
    """Why these lots, which are all that one sale takes, may not go by "transfer", "direct_sale" or "auction"."""
    yield from ()
