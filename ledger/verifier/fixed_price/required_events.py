"""The events that must come after others, so that none can be left out."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger.format import events
from ledger.format.events import EntryReversed, Event, FixedPriceBilled, FixedPriceReassigned, FixedPriceSurrendered
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import CHECKED, Book, End, Findings, State, amended, check, fault, unless
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.carried_years import mw_to_give_back
from ledger.verifier.fixed_price.contracts import Contract, reported_on

AboutTcc = events.FixedPriceEvent | events.FixedPriceEntry | events.RenewalIntended
Cause = AboutTcc | EntryReversed | events.NominationsAllocated
Payment = events.FixedPricePaymentReceived
Answer = events.FixedPriceAwarded | events.ExtensionDeclined | events.RenewalIntended | events.RenewalRightLapsed


class Required(NamedTuple):
    kind: type[Event] | None
    """None stands for the late record that justifies undoing a forfeiture. It is awaited for a whole series."""
    tcc: str
    year: date | None = None


class RequiredEvents(Book):
    awaited: dict[Required, Cause] = {}
    were_any: bool = False

    def see(self, event: Cause) -> None:
        if isinstance(event, events.NominationsAllocated):
            required = [Required(events.FixedPriceAwarded, tcc) for tcc, mw in event.mw.items() if mw]
        elif isinstance(event, EntryReversed):
            required = list(self._after_reversal(event))
        else:
            contract = self.state[Contracts].by_tcc[event.tcc]
            cause = self.awaited.pop(_met_by(event), None)
            is_election = isinstance(event, FixedPriceSurrendered) and event.elected
            if is_election or isinstance(event, Payment | Answer | FixedPriceReassigned):
                self.awaited.pop(Required(None, contract.series.name), None)
            required = [*_later_terms(event, contract), *_bills(event, contract), *_final_years(event, contract)]
            required += _grounds(event, contract, was_awaited=cause is not None)
        for each in required:
            self.awaited.setdefault(each, event)
            self.were_any = True

    def cause_of(self, event: AboutTcc) -> Cause | None:
        return self.awaited.get(_met_by(event))

    def _after_reversal(self, reversal: EntryReversed) -> Iterator[Required]:
        """A surrender is reversed only to reinstate its TCCs, and so is whatever rested on it."""
        entries = self.state[Entries].by_position
        undone = entries.get(reversal.reverses)
        if isinstance(undone, FixedPriceBilled) and not self.cause_of(undone):
            undone = self.state[Contracts].by_tcc[undone.tcc].year(undone.year).assumed
        if isinstance(undone, events.FixedPriceYearAssumed):
            undone = entries[undone.surrender]
        if isinstance(undone, FixedPriceSurrendered):
            yield Required(events.FixedPriceReinstated, undone.tcc)


def _met_by(event: AboutTcc) -> Required:
    year = event.year if isinstance(event, FixedPriceBilled | events.FixedPriceYearFinalized) else None
    return Required(type(event), event.tcc, year)


def _later_terms(event: AboutTcc, contract: Contract) -> Iterator[Required]:
    later_terms = [each for each in contract.series.terms if each.position > contract.position]
    if isinstance(event, FixedPriceSurrendered) and contract.kind == "historic":
        for each in later_terms:
            if any(each.keeps(year) and not year.final for year in each.years):
                yield Required(FixedPriceSurrendered, each.tcc)
    elif isinstance(event, FixedPriceReassigned):
        yield from [Required(FixedPriceReassigned, each.tcc) for each in later_terms if follows_load(event, each)][:1]


@amended
def follows_load(shift: FixedPriceReassigned, later_term: Contract) -> bool:
    return later_term.term.start <= later_term.last_day_kept


@amended
def bills_after_shift(shift: FixedPriceReassigned, old: Contract) -> Iterator[Required]:
    return _changed_bills(old)


def _changed_bills(*contracts: Contract) -> Iterator[Required]:
    for each in contracts:
        for year in each.years:
            if year.bill and year.bill.amount != each.annual_payment(year) and not each.has_surrendered(year):
                yield Required(FixedPriceBilled, each.tcc, year.term.start)


def _bills(event: AboutTcc, contract: Contract) -> Iterator[Required]:
    if isinstance(event, events.FixedPriceCorrected):
        yield from _changed_bills(*contract.award.contracts)
    elif isinstance(event, FixedPriceReassigned):
        yield from bills_after_shift(event, contract)
        for start in (year.term.start for year in contract.award.contracts[-1].years):
            if event.new_tcc and (old := contract.year(start).bill) and start <= max(reported_on(event), old.today):
                yield Required(FixedPriceBilled, event.new_tcc, start)
    elif isinstance(event, events.FixedPriceYearAssumed):
        yield Required(FixedPriceBilled, event.tcc, event.start)
    elif isinstance(event, FixedPriceSurrendered | Payment):
        for each in contract.award.contracts if isinstance(event, FixedPriceSurrendered) else [contract]:
            if each.held and mw_to_give_back(each):
                yield Required(events.FixedPriceYearAssumed, each.tcc)


def _final_years(event: AboutTcc, contract: Contract) -> Iterator[Required]:
    if contract.award.final and isinstance(event, events.FixedPriceFinalized | Payment | FixedPriceBilled):
        for each in contract.award.contracts if isinstance(event, events.FixedPriceFinalized) else [contract]:
            for year in each.years:
                if year.bill and each.keeps(year) and not year.final and not each.is_unpaid(year):
                    yield Required(events.FixedPriceYearFinalized, each.tcc, year.term.start)


def _grounds(event: AboutTcc, contract: Contract, was_awaited: bool) -> Iterator[Required]:
    if isinstance(event, events.FixedPriceReinstated | events.RenewalRightRestored):
        yield Required(None, contract.series.name)
    elif isinstance(event, FixedPriceBilled) and event.today < event.due and not was_awaited:
        # A year is billed before it is due only when it is paid in advance.
        yield Required(Payment, event.tcc)


@check
def bill_reversal(event: EntryReversed, state: State) -> Findings:
    """A Fixed Price bill was reversed only because its MW or price changed, or its year went back to the old holder."""
    if isinstance(bill := state[Entries].by_position.get(event.reverses), FixedPriceBilled):
        has_cause = state[RequiredEvents].cause_of(bill) or state[Contracts].by_tcc[bill.tcc].year(bill.year).assumed
        yield from unless(has_cause, f"nothing changed the bill of event {bill.position}")


@check
def required_events_follow(end: End, state: State) -> Findings:
    """Wherever one Fixed Price event required another, the other followed."""
    if state[RequiredEvents].were_any:
        yield CHECKED
    for (kind, tcc, year), cause in state[RequiredEvents].awaited.items():
        what = kind.__name__ if kind else "timely payment, answer or shift of load"
        which = f" for the year from {year}" if year else ""
        yield fault(f"it calls for a {what} of {tcc}{which}, and none follows", cause.position)
