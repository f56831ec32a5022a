"""What holds for every award of Fixed Price TCCs: who gets it, its MW, its price and its feasibility."""

from collections.abc import Callable, Mapping
from decimal import Decimal

from ledger.verifier.arithmetic import ZERO, cents, dollars
from ledger.verifier.books.auctions import Auctions
from ledger.verifier.books.credit import Credit
from ledger.verifier.books.holdings import FIXED_KINDS, Holdings
from ledger.verifier.books.networks import Networks
from ledger.verifier.books.participants import Participants
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import DAY, Term, days_later
from ledger.verifier.consequences import moves
from ledger.verifier.events import Event
from ledger.verifier.fits import Fitted, fit
from ledger.verifier.fixed_price import prices
from ledger.verifier.long_term import promised
from ledger.verifier.lots import Lot
from ledger.verifier.room import Room
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, stated, unless, unproved


def fixed_price_award(event: Event, state: State) -> Findings:
    """Each Fixed Price award creates a new TCC of its own MW, and has a dispute period (19.2.3)."""
    yield from unless(event.kind in ("historic", "extension", "non_historic"), f"no award is of the kind {event.kind}")
    yield from unless(not state[Holdings].has_tcc(event.tcc), f"there is already a TCC named {event.tcc}")
    yield from unless(0 < event.mw <= event.requested_mw, f"it awards {event.mw} of the {event.requested_mw} MW asked")
    party = event.participant
    yield from moves(
        event, state, [Lot(event.tcc, "fixed_price", party, party, *event.path, *event.term, "all", event.mw)]
    )
    yield from stated(event, postings=())
    days = round((event.disputes_until - event.at) / DAY)
    yield from unless(
        days >= 0 and event.disputes_until == days_later(event.at, days), "its dispute period is no whole days"
    )
    for owner in event.revenue_shares:
        yield from unless(state[Participants].get(owner), f"{owner} has a revenue share, but is not registered")
    if event.auction:
        kind = state[Auctions].by_name[event.auction].opened.kind
        yield from unless(kind == "centralized", f"{event.auction} is no Centralized auction")


def is_lse(state: State, party: str, on_behalf_of: str | None) -> Findings:
    """Fixed Price TCCs are for LSEs, and an ETA Agent cannot obtain them on its own behalf (19.2.3)."""
    has_role, lse = state[Participants].has_role, on_behalf_of or party
    yield from unless(has_role(lse, "lse"), f"{lse} is no Load Serving Entity")
    if on_behalf_of:
        yield from unless(has_role(party, "eta_agent") and party != lse, f"{party} is no ETA Agent of {lse}")


def has_credit(state: State, party: str, annual_payment: Decimal) -> Findings:
    """It takes a signed statement, and free credit for one annual payment (19.2.3.1)."""
    yield from unless(state[Participants].has_signed(party), f"{party} has not signed the statement that it can pay")
    free = max(ZERO, state[Credit].free(party))
    detail = f"a year costs {dollars(cents(annual_payment))}, but {party} has {dollars(free)} of free credit"
    yield from unless(cents(annual_payment) <= free, detail)


def room_for(state: State, networks: Mapping[str, str], term: Term) -> Room | None:
    if not networks:
        return None
    fixed = [*state[Holdings].lots(during=term, kinds=FIXED_KINDS), *promised(state)]
    return Room.beside(state, fixed, networks, [term])


def historic_purchase(event: Event, state: State) -> Findings:
    """A conversion or an extension is for an LSE with credit, and is cut to the whole MW that fit (19.2.1.1)."""
    yield from is_lse(state, event.participant, event.on_behalf_of)
    yield from has_credit(state, event.participant, event.mw * event.price)
    yield from unless(event.networks or not state[Networks].loaded, "it took no feasibility test on the network")
    claim = Fitted(event.tcc, state[Points].path(event), event.requested_mw, event.mw)
    yield from fit(room_for(state, event.networks, event.term), [claim])


def priced_by(event: Event, formula: Callable[[], prices.Worksheet | None]) -> Findings:
    """The event has the formula's worksheet and price, unless it takes its price as published."""
    yield from unless(event.price >= 0, "its price is below zero")
    if (own := prices.recorded(event)) is None:
        yield unproved(f"its price of {dollars(event.price)} was recorded as published")
        return
    if (due := formula()) is None:
        yield fault("it has a worksheet, although its price comes from one that was published")
    elif event.price != due.price:
        yield fault(f"its price is {dollars(event.price)}, but the ledger's inputs give {dollars(due.price)}")
    elif own != due:
        yield fault("its worksheet differs from the ledger's inputs")


def priced_as(event: Event, earlier: Event) -> Findings:
    yield from stated(event, price=earlier.price)
    yield from unless(
        prices.recorded(event) == prices.recorded(earlier), f"its worksheet is not event {earlier.position}'s"
    )
