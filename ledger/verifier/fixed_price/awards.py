"""What holds for every award of Fixed Price TCCs: who gets it, its MW, its price and its feasibility."""

from collections.abc import Callable, Mapping
from decimal import Decimal

from ledger.format.events import FixedPriceAwarded
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.auctions.credit import Credit
from ledger.verifier.auctions.long_term_rights import promised
from ledger.verifier.core.checking import Findings, State, check, fault, stated, unless, unproved
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import DAY, ZERO, Term, cents, days_later, dollars
from ledger.verifier.fixed_price import prices
from ledger.verifier.fixed_price.contracts import lot_of
from ledger.verifier.holdings.books import FIXED_KINDS, Holdings
from ledger.verifier.network.books import Networks
from ledger.verifier.network.fits import Fitted, fit
from ledger.verifier.network.points import Points
from ledger.verifier.network.spare_capacity import SpareCapacity
from ledger.verifier.participants.books import Participants


@check
def fixed_price_award(event: FixedPriceAwarded, state: State) -> Findings:
    """Each Fixed Price award created one new TCC, of no more MW than requested, with a dispute period (19.2.3)."""
    yield from unless(not state[Holdings].has_tcc(event.tcc), f"another TCC has the name {event.tcc}")
    yield from unless(0 < event.mw <= event.requested_mw, f"it awards {event.mw} of {event.requested_mw} MW requested")
    yield from moves(event, state, [lot_of(event)])
    yield from stated(event, postings=())
    days = round((event.disputes_until - event.at) / DAY)
    is_whole = days >= 0 and event.disputes_until == days_later(event.at, days)
    yield from unless(is_whole, "its dispute period is not a whole number of days")
    for owner in event.revenue_shares:
        yield from unless(state[Participants].get(owner), f"{owner} has a revenue share, but is not registered")
    if event.auction:
        kind = state[Auctions].by_name[event.auction].opened.kind
        yield from unless(kind == "centralized", f"{event.auction} is not a Centralized auction")


def is_lse(state: State, party: str, on_behalf_of: str | None) -> Findings:
    """Fixed Price TCCs are for LSEs, and an ETA Agent cannot obtain them on its own behalf (19.2.3)."""
    has_role, lse = state[Participants].has_role, on_behalf_of or party
    yield from unless(has_role(lse, "lse"), f"{lse} is not a Load Serving Entity")
    if on_behalf_of:
        yield from unless(has_role(party, "eta_agent") and party != lse, f"{party} is not an ETA Agent for {lse}")


def has_credit(state: State, party: str, annual_payment: Decimal) -> Findings:
    """It takes a signed statement, and free credit for one annual payment (19.2.3.1)."""
    yield from unless(state[Participants].has_signed(party), f"{party} has not signed the statement that it can pay")
    free = max(ZERO, state[Credit].free(party))
    detail = f"a year costs {dollars(cents(annual_payment))}, but {party} has {dollars(free)} of free credit"
    yield from unless(cents(annual_payment) <= free, detail)


def is_feasible(state: State, networks: Mapping[str, str], term: Term, claim: Fitted) -> Findings:
    """The MW fit beside the rights that are held or promised, and were cut no more than they had to be."""
    yield from unless(networks or not state[Networks].loaded, "it was not tested for feasibility on the network")
    fixed = [*state[Holdings].lots(during=term, kinds=FIXED_KINDS), *promised(state)] if networks else []
    yield from fit(SpareCapacity.beside(state, fixed, networks, [term]) if networks else None, [claim])


def historic_purchase(event: FixedPriceAwarded, state: State) -> Findings:
    """A conversion or an extension is for an LSE with credit, and is cut to the whole MW that fit (19.2.1.1)."""
    yield from is_lse(state, event.participant, event.on_behalf_of)
    yield from has_credit(state, event.participant, event.mw * event.price)
    claim = Fitted(event.tcc, state[Points].path(event), event.requested_mw, event.mw)
    yield from is_feasible(state, event.networks, event.term, claim)


def priced_by(event: prices.Priced, formula: Callable[[], prices.Worksheet | None]) -> Findings:
    """The event has the formula's worksheet and price, unless it takes its price as published."""
    yield from unless(event.price >= 0, "its price is below zero")
    if event.worksheet is None:
        yield unproved(f"its price of {dollars(event.price)} was recorded as published")
    elif (due := formula()) is None:
        yield fault("it has a worksheet, although its price comes from one that was published")
    elif event.price != (price := prices.price_of(due)):
        yield fault(f"its price is {dollars(event.price)}, but the ledger's inputs give {dollars(price)}")
    elif event.worksheet != due:
        yield fault("its worksheet differs from the ledger's inputs")


def priced_as(event: prices.Priced, earlier: prices.Priced) -> Findings:
    yield from stated(event, price=earlier.price)
    yield from unless(event.worksheet == earlier.worksheet, f"its worksheet is not that of event {earlier.position}")
