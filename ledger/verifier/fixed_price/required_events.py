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
from ledger.verifier.fixed_price.contracts import Contract, Payment, Refund, Year, reported_on

AboutTcc = events.FixedPriceEvent | events.FixedPriceEntry | events.RenewalIntended
Cause = AboutTcc | EntryReversed | events.NominationsAllocated


class Required(NamedTuple):
    kind: type[Event]
    tcc: str
    """For an allocation, this is its auction."""
    year: date | None = None


class RequiredEvents(Book):
    awaited: dict[Required, Cause] = {}
    were_any: bool = False

    def see(self, event: Cause) -> None:
        if isinstance(event, events.NominationsAllocated):
            self.awaited.pop(Required(events.NominationsAllocated, event.auction), None)
            required = list(self._awards_of(event))
        elif isinstance(event, EntryReversed):
            required = list(self._after_reversal(event))
        else:
            contract = self.state[Contracts].by_tcc[event.tcc]
            cause = self.awaited.pop(_met_by(event), None)
            self._forget_what_is_moot(contract)
            required = [*_later_terms(event, contract), *_bills(event, contract), *_final_years(event, contract)]
            required += _grounds(event, contract, was_awaited=cause is not None)
        for each in required:
            self.awaited.setdefault(each, event)
            self.were_any = True

    def cause_of(self, event: AboutTcc) -> Cause | None:
        return self.awaited.get(_met_by(event))

    def _awards_of(self, allocation: events.NominationsAllocated) -> Iterator[Required]:
        awarded = {each.tcc: each.mw for each in self.state[Contracts].nominated(allocation.auction)}
        for tcc in {*allocation.mw, *awarded}:
            if allocation.mw.get(tcc, 0) != awarded.get(tcc, 0):
                yield Required(events.FixedPriceCorrected if tcc in awarded else events.FixedPriceAwarded, tcc)

    def _forget_what_is_moot(self, contract: Contract) -> None:
        """While shifts of load and surrenders are made again, a year's MW may change and then change back."""
        for each in contract.award.contracts if self.awaited else ():
            years = {year.term.start: year for year in each.years}
            for required in [key for key in self.awaited if key.tcc == each.tcc and key.year]:
                year = years.get(required.year or date.min)
                if year is None or not self._is_still_due(required.kind, each, year):
                    del self.awaited[required]

    def _is_still_due(self, kind: type[Event], contract: Contract, year: Year) -> bool:
        if kind is events.FixedPriceYearFinalized:
            return contract.keeps(year) and contract.is_settled(year)
        return not year.bill or self.state[Entries].is_reversed(year.bill.position) or contract.is_billed_wrongly(year)

    def _after_reversal(self, reversal: EntryReversed) -> Iterator[Required]:
        """A surrender is reversed only to reinstate its TCCs, and so is whatever rested on it."""
        entries, contracts = self.state[Entries].by_position, self.state[Contracts].by_tcc
        undone = entries.get(reversal.reverses)
        if isinstance(undone, Payment | Refund):
            self.awaited.pop(Required(Refund, undone.tcc), None)
        if isinstance(undone, FixedPriceReassigned):
            yield from _changed_bills(*contracts[undone.tcc].award.contracts)
        if isinstance(undone, events.NominationsAllocated):
            yield Required(events.NominationsAllocated, undone.auction)
        if isinstance(undone, FixedPriceBilled):
            contract = contracts[undone.tcc]
            if contract.is_billed_wrongly(year := contract.year(undone.year)):
                yield _met_by(undone)
                return
            if not year.bill:
                self.awaited.pop(_met_by(undone), None)
            undone = year.assumed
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
    elif isinstance(event, FixedPriceReassigned) and not event.replaces:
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
            if each.is_billed_wrongly(year):
                yield Required(FixedPriceBilled, each.tcc, year.term.start)


def _bills(event: AboutTcc, contract: Contract) -> Iterator[Required]:
    if isinstance(event, events.FixedPriceCorrected):
        yield from _changed_bills(*contract.award.contracts)
    elif isinstance(event, FixedPriceReassigned):
        yield from bills_after_shift(event, contract)
        for new in (each for each in contract.award.contracts if each.tcc == event.new_tcc):
            yield from _changed_bills(new)
            for start in (year.term.start for year in new.years if year.mw and not year.bill):
                if (old := contract.year(start).bill) and start <= max(reported_on(event), old.today):
                    yield Required(FixedPriceBilled, new.tcc, start)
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
                if each.keeps(year) and not year.final and each.is_settled(year):
                    yield Required(events.FixedPriceYearFinalized, each.tcc, year.term.start)


def _grounds(event: AboutTcc, contract: Contract, was_awaited: bool) -> Iterator[Required]:
    if isinstance(event, events.FixedPriceYearReopened):
        # The reversal of a payment or of a refund meets this too.
        yield Required(Refund, event.tcc)
    elif isinstance(event, FixedPriceBilled) and event.today < event.due and not was_awaited:
        # A year is billed before it is due only when it is paid in advance.
        year = contract.year(event.year)
        is_issued_again = year.withdrawn_at and (year.withdrawn_at == event.position - 1 or contract.has_money(year))
        if not is_issued_again:
            yield Required(Payment, event.tcc)


@check
def bill_reversal(event: EntryReversed, state: State) -> Findings:
    """A Fixed Price bill was reversed only if its terms changed, its year went back, or it was early and unpaid."""
    if isinstance(bill := state[Entries].by_position.get(event.reverses), FixedPriceBilled):
        contract = state[Contracts].by_tcc[bill.tcc]
        year = contract.year(bill.year)
        has_cause = contract.is_billed_wrongly(year) or year.assumed or contract.needs_no_bill(year, event.today)
        yield from unless(has_cause, f"nothing changed the bill of event {bill.position}")


@check
def required_events_follow(end: End, state: State) -> Findings:
    """Wherever one Fixed Price event required another, the other followed."""
    if state[RequiredEvents].were_any:
        yield CHECKED
    for (kind, tcc, year), cause in state[RequiredEvents].awaited.items():
        which = f" for the year from {year}" if year else ""
        yield fault(f"it calls for a {kind.__name__} of {tcc}{which}, and none follows", cause.position)
