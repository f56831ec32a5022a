"""Rights that the ISO bought back and ended (2009 edition, deleted section 11.0)."""

from collections import defaultdict
from decimal import Decimal

from ledger.format.events import Posting, TccRetired
from ledger.verifier.auctions import long_term_rights
from ledger.verifier.core.charges import RETIREMENT
from ledger.verifier.core.checking import Findings, State, check, check_in_evidence, fault, unless
from ledger.verifier.core.consequences import posts
from ledger.verifier.core.quantities import Lot, cents, dollars, levels, opposite, split, within
from ledger.verifier.holdings.legs import Legs
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants
from ledger.verifier.trading import title


@check
@check_in_evidence
def retirement(event: TccRetired, state: State) -> Findings:
    """Each retirement ended just the MW that it states, and paid their owner the agreed price for them."""
    ended, holder = [state[Points].lot(lot) for lot in opposite(event.movements)], event.participant
    are_its_own = all(lot.mw > 0 and lot.owner == holder for lot in ended) and within(ended, event.term) == ended
    if not (ended and are_its_own and _make_one_path(event, ended)):
        yield fault(f"it states {event.mw} MW of {holder}'s from {event.term}, but ends other MW")
    yield from title.held_and_not_on_offer(state, ended)

    due = cents(event.mw * event.price)
    paid = [(each.participant, each.quantity, each.price, each.amount) for each in event.postings if each.quantity]
    is_paid = paid == [(holder, event.mw, event.price, due)] if due else not paid
    yield from unless(is_paid, f"it should pay {holder} {dollars(due)}")


@check
def retirement_funding(event: TccRetired, state: State) -> Findings:
    """Each retirement was of one right that was paid for, and its funders shared the cost as agreed."""
    ended = opposite(event.movements)
    names = {event.tcc, *state[Legs].of(event.tcc)}
    yield from unless({lot.tcc for lot in ended} <= names, f"it ends MW that are not of {event.tcc}")
    yield from map(fault, long_term_rights.sale_bars(state, ended, "retirement"))
    yield from unless(event.reason, "it gives no reason")
    for party in (event.participant, *event.funded_by):
        yield from unless(state[Participants].get(party), f"{party} is not registered")
    yield from unless(all(share >= 0 for share in event.funded_by.values()), "a funder's share is negative")

    due = []
    if amount := cents(event.mw * event.price):
        lines: list[tuple[str, Decimal, Decimal | None, Decimal | None]] = [
            (event.participant, amount, event.mw, event.price)
        ]
        lines += [(funder, part, None, None) for funder, part in split(-amount, event.funded_by).items() if part]
        due = [
            Posting(
                participant=party,
                account=RETIREMENT,
                kind="retirement",
                amount=owed,
                section="",
                tcc=event.tcc,
                quantity=mw,
                price=price,
            )
            for party, owed, mw, price in lines
        ]
    yield from posts(event, due)


def _make_one_path(event: TccRetired, ended: list[Lot]) -> bool:
    """The MW enter at one point and leave at one other, whatever legs lie between."""
    injections: defaultdict[str, list[Lot]] = defaultdict(list)
    for lot in ended:
        injections[lot.poi].append(lot)
        injections[lot.pow].append(lot.times(-1))
    hours = ended[0].hours if len({lot.hours for lot in ended}) == 1 else "all"
    by_point = [{mw for _, _, mw in levels(lots, event.term, hours)} for lots in injections.values()]
    return sorted((each for each in by_point if each != {0}), key=min) == [{-event.mw}, {event.mw}]
