"""A month's settlement, and that a final month stays as it was (19.9.2, 19.9.6)."""

from collections import defaultdict

from ledger.verifier.arithmetic import ZERO, dollars
from ledger.verifier.books.disputes import Disputes
from ledger.verifier.books.entries import UnknownEvents
from ledger.verifier.books.holdings import TCC_KINDS, Holdings
from ledger.verifier.books.money import Finality, MonthlyCharges
from ledger.verifier.books.prices import Prices
from ledger.verifier.calendar import month_of, month_term
from ledger.verifier.events import Event
from ledger.verifier.lots import Lot
from ledger.verifier.money.postings import one_posting
from ledger.verifier.money.rents import rents_due
from ledger.verifier.state import MOVEMENTS, Book, State
from ledger.verifier.verdicts import Findings, fault, proved, stated, unless

# The entries of a month's settlement, and the kind of charge that each posts.
MONTH_ENTRIES = {"RentSettled": "congestion_rent", "OutageCharged": "outage_charge"}


class Settlement(Book):
    """The entries since the last settlement ended."""

    follows = (*MONTH_ENTRIES, "NetCongestionRentSettled", "MonthSettled")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.entries: list[Event] = []

    def see(self, event: Event) -> None:
        if event.type == "MonthSettled":
            self.entries = []
        else:
            self.entries.append(event)


class TouchedSinceFinal(Book):
    """For each final month, the last event since then that moved MW or gave prices for its days."""

    follows = (MOVEMENTS, "DayAheadPricesRecorded")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.at: dict[str, int] = {}

    def see(self, event: Event) -> None:
        final = self.state[Finality].final_months
        if event.type == "DayAheadPricesRecorded":
            touched = final & {month_of(event.day)}
        else:
            first = month_of(min(lot.start for lot in event.movements)) if final and event.movements else "never"
            later = [month for month in final if month >= first]
            touched = {each for each in later if any(lot.term.overlaps(month_term(each)) for lot in event.movements)}
        self.at.update(dict.fromkeys(touched, event.position))


def month_entry(entry: Event, state: State) -> Findings:
    """Each entry of a month posts the difference between its new total and what had been posted before."""
    kind, line = MONTH_ENTRIES[entry.type], (entry.participant, entry.tcc)
    before = state[MonthlyCharges].posted(entry.month, kind, entry.participant).get(line, ZERO)
    if entry.settled_before != before or entry.total == before:
        yield fault(f"it should post a change from the {dollars(before)} that was settled before")
    where = {"month": entry.month, "tcc": entry.tcc, "final_with": f"month {entry.month}"}
    if entry.type == "RentSettled" and entry.postings:
        # The month's settlement checks these two.
        where |= {"quantity": entry.postings[0].quantity, "price": entry.postings[0].price}
    yield from one_posting(entry, kind, "ISO:congestion_rent", entry.total - before, **where)


def month_settled(event: Event, state: State) -> Findings:
    """Each settlement paid every Primary Holder the Congestion Rent of its TCCs, hour by hour."""
    entries = state[Settlement].entries
    first = event.position - event.entry_count
    for entry in entries:
        if entry.position < first or entry.month != event.month:
            yield fault("it belongs to no month's settlement", entry.position)
    positions = [*(entry.position for entry in entries), *state[UnknownEvents].positions]
    count = sum(position >= first for position in positions)
    yield from stated(event, entry_count=count)
    yield from unless(
        count or event.month not in state[Finality].settled_months, "it settles the month again for nothing"
    )
    if event.edition > 1 and bool(event.reason) != (event.month in state[Finality].settled_months):
        yield fault("a resettlement gives a reason, and a first settlement gives none")
    found = list(_rents_posted(event.month, state, [each for each in entries if each.type == "RentSettled"]))
    yield from found or [proved(f"the Congestion Rents of {event.month} are right, after {count:,} charges")]


def month_final(event: Event, state: State) -> Findings:
    """Each month was made final once, after it was settled, and with its rents up to date."""
    finality = state[Finality]
    yield from unless(event.month in finality.settled_months, f"{event.month} was made final without being settled")
    yield from unless(event.month not in finality.final_months, f"{event.month} was already final")
    for dispute in state[Disputes].still_open(month=event.month):
        yield fault(f"{event.month} was made final while dispute {dispute} was open")
    yield from _rents_posted(event.month, state, [])


def final_months(last: Event, state: State) -> Findings:
    """Law 5: nothing has changed the rents of a final month."""
    for entry in state[Settlement].entries:
        yield fault("it belongs to no month's settlement", entry.position)
    for month, position in state[TouchedSinceFinal].at.items():
        for each in _rents_posted(month, state, []):
            yield fault(f"{month} is final, but {each.detail} (19.9.6)", position)


def _rents_posted(month: str, state: State, entries: list[Event]) -> Findings:
    """All that was posted for the month, against what the holdings and the prices now give."""
    term = month_term(month)
    moved = state[Holdings].movements(during=term, kinds=TCC_KINDS)
    due = rents_due(state[Prices], (lot for _, lot in moved), term)
    posted = state[MonthlyCharges].posted(month, "congestion_rent")
    by_line = {(entry.participant, entry.tcc): entry for entry in entries}
    for line in sorted({*due, *posted}):
        rent, paid = due.get(line), posted.get(line, ZERO)
        subject = f"{line[0]}'s Congestion Rent on {line[1]} for {month}"
        position = by_line[line].position if line in by_line else None
        if rent and not rent.is_priced:
            yield fault(f"{subject} lacks a Day-Ahead price, and a missing price is never zero", position)
        elif paid != (amount := rent.amount if rent else ZERO):
            yield fault(f"{subject} is posted as {dollars(paid)}, but should be {dollars(amount)}", position)
    causes = _causes(moved) if entries else {}
    for line, entry in by_line.items():
        # A first settlement of one run of days shows its MW and what one MW earned.
        runs = due[line].runs if line in due and not entry.settled_before else []
        quantity, price = runs[0] if len(runs) == 1 else (None, None)
        for posting in entry.postings[:1]:
            yield from stated(posting, "its posting's", entry.position, quantity=quantity, price=price)
            yield from unless(set(posting.causes) == causes.get(line), "it names the wrong causes", entry.position)


def _causes(moved: list[tuple[int, Lot]]) -> dict[tuple[str, str], set[int]]:
    causes = defaultdict(set)
    for position, lot in moved:
        causes[lot.primary_holder, lot.tcc].add(position)
    return dict(causes)
