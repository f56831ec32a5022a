"""A month's settlement, and that a final month stays as it was (19.9.2, 19.9.6)."""

from collections import defaultdict
from collections.abc import Iterable

from ledger.format import events
from ledger.verifier.core.books import Finality
from ledger.verifier.core.checking import Book, End, State, check, check_in_evidence, of_type
from ledger.verifier.core.postings import one_posting
from ledger.verifier.core.quantities import ZERO, Lot, counted, dollars, month_of, month_term, within
from ledger.verifier.core.verdicts import CHECKED, Findings, fault, problems, proved, stated, unless
from ledger.verifier.disputes.books import Disputes
from ledger.verifier.holdings.books import TCC_KINDS, Holdings
from ledger.verifier.settlement.books import MonthlyCharges
from ledger.verifier.settlement.prices import Prices
from ledger.verifier.settlement.rents import rents_due, wrong_rents


class Settlement(Book):
    """The entries since the last settlement ended."""

    entries: list[events.MonthEntry | events.NetCongestionRentSettled] = []

    def see(self, event: events.MonthEntry | events.MonthSettled | events.NetCongestionRentSettled) -> None:
        if isinstance(event, events.MonthSettled):
            self.entries = []
        else:
            self.entries.append(event)


class SettledMonths(Book):
    latest: dict[str, events.MonthSettled] = {}
    touched_at: dict[str, int] = {}
    """The last event that moved MW or gave prices for a month's days, since that was settled or made final."""

    def see(
        self,
        event: events.Entry
        | events.DayAheadPricesRecorded
        | events.PointsMerged
        | events.MonthSettled
        | events.MonthFinalized,
    ) -> None:
        touched: Iterable[str] = ()
        match event:
            case events.Entry() if event.movements:
                first = month_of(min(lot.start for lot in event.movements))
                later = (month for month in self.latest if month >= first)
                touched = [each for each in later if within(event.movements, month_term(each))]
            case events.DayAheadPricesRecorded():
                touched = self.latest.keys() & {month_of(event.day)}
            case events.PointsMerged():
                touched = self.latest.keys() - self.state[Finality].final_months
            case events.MonthSettled() | events.MonthFinalized():
                self.touched_at.pop(event.month, None)
                if isinstance(event, events.MonthSettled):
                    self.latest[event.month] = event
        self.touched_at.update(dict.fromkeys(touched, event.position))


@check
@check_in_evidence
def month_entry(entry: events.MonthEntry, state: State) -> Findings:
    """Each monthly charge posts the difference between its new total and what had been posted before."""
    kind, line = (
        "congestion_rent" if isinstance(entry, events.RentSettled) else "outage_charge",
        (entry.participant, entry.tcc),
    )
    before = state[MonthlyCharges].posted(entry.month, kind, entry.participant).get(line, ZERO)
    if entry.settled_before != before or entry.total == before:
        yield fault(f"it should post a change from the {dollars(before)} that was settled before")
    where: dict[str, object] = {"month": entry.month, "tcc": entry.tcc, "final_with": f"month {entry.month}"}
    if isinstance(entry, events.RentSettled) and entry.postings:
        # The month's settlement checks these two.
        where |= {"quantity": entry.postings[0].quantity, "price": entry.postings[0].price}
    yield from one_posting(entry, kind, entry.total - before, **where)


@check
def month_settled(event: events.MonthSettled, state: State) -> Findings:
    """Each settlement paid every Primary Holder the Congestion Rent of its TCCs, hour by hour."""
    entries = state[Settlement].entries
    first = event.position - event.entry_count
    for entry in entries:
        if entry.position < first or entry.month != event.month:
            yield fault("it belongs to no month's settlement", entry.position)
    count = sum(entry.position >= first for entry in entries)
    yield from stated(event, entry_count=count)
    detail = "it settles the month again for nothing"
    yield from unless(count or event.month not in state[Finality].settled_months, detail)
    found = problems(rents_posted(event.month, state, of_type(entries, events.RentSettled)))
    claim = f"the Congestion Rents of {event.month} were right on the inputs of that time"
    yield from found or [proved(f"{claim}, after {counted(count, 'charge')}")]


@check
def resettlement_reason(event: events.MonthSettled, state: State) -> Findings:
    """A month's settlement gives a reason if, and only if, it corrects an earlier one."""
    is_again = event.month in state[Finality].settled_months
    detail = "a resettlement gives a reason, and a first settlement gives none"
    yield from unless(bool(event.reason) == is_again, detail)


@check
def month_final(event: events.MonthFinalized, state: State) -> Findings:
    """Each month was made final once, after it was settled, and with its rents up to date."""
    finality = state[Finality]
    yield from unless(event.month in finality.settled_months, f"{event.month} was made final without being settled")
    yield from unless(event.month not in finality.final_months, f"{event.month} was already final")
    for dispute in state[Disputes].still_open(month=event.month):
        yield fault(f"{event.month} was made final while dispute {dispute} was open")
    yield from rents_posted(event.month, state, [])


@check
def final_months(end: End, state: State) -> Findings:
    """Law 5: nothing has changed the rents of a final month."""
    for entry in state[Settlement].entries:
        yield fault("it belongs to no month's settlement", entry.position)
    if state[Finality].final_months:
        yield CHECKED
    for month, position in state[SettledMonths].touched_at.items():
        for each in rents_posted(month, state, []) if month in state[Finality].final_months else ():
            yield fault(f"{month} is final, but {each.detail} (19.9.6)", position)


def rents_posted(month: str, state: State, entries: list[events.RentSettled]) -> Findings:
    """All that was posted for the month, against what the holdings and the prices now give."""
    term = month_term(month)
    moved = state[Holdings].movements(during=term, kinds=TCC_KINDS)
    due = rents_due(state[Prices], (lot for _, lot in moved), term)
    by_line = {(entry.participant, entry.tcc): entry for entry in entries}
    for line, problem in wrong_rents(month, due, state[MonthlyCharges].posted(month, "congestion_rent")):
        yield fault(problem, by_line[line].position if line in by_line else None)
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
