"""The events that must come after others, so that none can be left out."""

from collections.abc import Iterator
from datetime import date

from ledger.audit.checks.books.entries import Entries
from ledger.audit.checks.events import Event
from ledger.audit.checks.fixed_price.books import CONTRACT_EVENTS, Contracts
from ledger.audit.checks.fixed_price.contracts import Contract
from ledger.audit.checks.state import Book, State
from ledger.audit.checks.verdicts import Findings, fault

# An event's type, its TCC, and its year if it has one.
Sequel = tuple[str, str, date | None]


class Sequels(Book):
    """It must see each event after `Contracts` has."""

    follows = (*CONTRACT_EVENTS, "NominationsAllocated", "EntryReversed")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.awaited: dict[Sequel, Event] = {}
        """Each with the event that calls for it."""

    def see(self, event: Event) -> None:
        if event.type in CONTRACT_EVENTS:
            self.awaited.pop(self._name(event), None)
        for sequel in self._called_for_by(event):
            self.awaited.setdefault(sequel, event)

    def cause_of(self, event: Event) -> Event | None:
        return self.awaited.get(self._name(event))

    def _name(self, event: Event) -> Sequel:
        if event.type == "FixedPricePaymentReceived":
            return _payment(self.state[Contracts].by_tcc[event.tcc])
        return event.type, event.tcc, event.year if event.has("year") else None

    def _called_for_by(self, event: Event) -> Iterator[Sequel]:
        if event.type == "NominationsAllocated":
            yield from (("FixedPriceAwarded", tcc, None) for tcc, mw in event.mw.items() if mw)
        elif event.type != "EntryReversed":
            yield from _after(event, self.state[Contracts].by_tcc[event.tcc])
        elif undone := self.state[Entries].by_position.get(event.reverses):
            if undone.type == "FixedPriceBilled":
                yield self._name(undone)
            elif undone.type == "FixedPriceSurrendered":
                yield "FixedPriceReinstated", undone.tcc, None


def _after(event: Event, contract: Contract) -> Iterator[Sequel]:
    later_terms = [each for each in contract.series.terms if each.position > contract.position]
    if event.type == "FixedPriceSurrendered" and contract.kind == "historic":
        for each in later_terms:
            if any(each.keeps(year) and not year.final for year in each.years):
                yield event.type, each.tcc, None
    elif event.type == "FixedPriceReassigned":
        yield from [(event.type, each.tcc, None) for each in later_terms if not each.surrender][:1]
    elif event.type == "FixedPriceCorrected":
        for each in contract.award.contracts:
            for year in (year for year in each.years if each.keeps(year) or not each.mw):
                if year.bill and year.bill.amount != each.annual_payment(year):
                    yield "FixedPriceBilled", each.tcc, year.term.start
    elif event.type == "FixedPriceReinstated" or _is_early_bill(event, contract):
        yield _payment(contract)
    if contract.award.final and event.type in ("FixedPriceFinalized", "FixedPricePaymentReceived", "FixedPriceBilled"):
        for each in contract.award.contracts if event.type == "FixedPriceFinalized" else [contract]:
            for year in each.years:
                if year.bill and each.keeps(year) and not year.final and not each.is_unpaid(year):
                    yield "FixedPriceYearFinalized", each.tcc, year.term.start


def _is_early_bill(event: Event, contract: Contract) -> bool:
    """A year is billed before it is due only when it is paid in advance, or billed again after a correction."""
    is_early = event.type == "FixedPriceBilled" and event.today < event.due
    return is_early and event.at != contract.award.priced.at


def _payment(contract: Contract) -> Sequel:
    return "FixedPricePaymentReceived", contract.series.name, None


def fixed_price_sequels(last: Event, state: State) -> Findings:
    """Allocations, corrections, surrenders and shifts of load were carried through to every term and bill."""
    for (kind, tcc, year), cause in state[Sequels].awaited.items():
        which = f" for the year from {year}" if year else ""
        yield fault(f"it calls for a {kind} of {tcc}{which}, and none follows", cause.position)
