"""What holds for every award of Fixed Price TCCs: who gets it, its MW, its price and its feasibility."""

from collections.abc import Callable, Collection, Mapping
from decimal import Decimal

from ledger.format.events import Event, FixedPriceAwarded
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.auctions.credit import Credit
from ledger.verifier.auctions.long_term_rights import promised
from ledger.verifier.core.checking import Findings, State, check, fault, stated, unless, unproved
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import DAY, ZERO, Lot, Term, cents, days_later, dollars, net, within
from ledger.verifier.disputes.rerun_rights import seen_by
from ledger.verifier.fixed_price import prices
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import lot_of
from ledger.verifier.holdings.books import FIXED_KINDS, Holdings
from ledger.verifier.holdings.legs import Legs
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


@check
def replacement_takes_an_open_turn(event: FixedPriceAwarded, state: State) -> Findings:
    """An award that took another's turn replaced a void one of its kind, for some of the same days."""
    if event.in_place_of:
        awards = (each.award for each in state[Contracts].by_tcc.values() if each.tcc != event.tcc)
        in_turn = [each for each in awards if each.first.position == event.in_place_of]
        yield from unless(not any(each.requested_mw for each in in_turn), "the award that it replaces is not void")
        alike = (each.made for each in in_turn if each.made.kind == event.kind)
        is_alike = any(each.start <= event.end and event.start <= each.end for each in alike)
        yield from unless(is_alike, f"event {event.in_place_of} is no award that it could replace")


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


def lots_seen(state: State, first: Event | None, term: Term, kinds: Collection[str]) -> list[Lot]:
    """What is held in a term, or with `first`, what counts for the decision that this event made."""
    moved = seen_by(first, state[Holdings].movements(during=term, kinds=kinds), state)
    return net(within((lot for _, lot in moved), term))


def fixed_rights(state: State, networks: Mapping[str, str], first: Event | None, term: Term) -> list[Lot]:
    """When an award is worked out again, rights at points that its networks lack are left out."""
    held = lots_seen(state, first, term, FIXED_KINDS)
    if not (first and networks):
        return held
    known = set.intersection(*(set(state[Networks].model(name).points) for name in networks.values()))
    return [lot for lot in state[Legs].flows(held, known) if known.issuperset(lot.path)]


def fixed_beside(state: State, networks: Mapping[str, str], first: Event | None, term: Term) -> list[Lot]:
    return [*fixed_rights(state, networks, first, term), *promised(state, first)]


def fits(state: State, networks: Mapping[str, str], term: Term, claim: Fitted, first: Event | None = None) -> Findings:
    """The MW fit beside the rights that are held or promised, and were cut no more than they had to be."""
    if not networks:
        return fit(None, [claim])
    return fit(SpareCapacity.beside(state, fixed_beside(state, networks, first, term), networks, [term]), [claim])


def is_feasible(state: State, networks: Mapping[str, str], term: Term, claim: Fitted) -> Findings:
    yield from unless(networks or not state[Networks].loaded, "it was not tested for feasibility on the network")
    yield from fits(state, networks, term, claim)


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
