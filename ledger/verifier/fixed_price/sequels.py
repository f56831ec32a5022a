"""The events that must come after others, so that none can be left out."""

from collections.abc import Iterator
from datetime import date

from ledger.verifier.books.entries import Entries
from ledger.verifier.events import Event
from ledger.verifier.fixed_price.books import CONTRACT_EVENTS, Contracts
from ledger.verifier.fixed_price.carried_years import mw_to_give_back
from ledger.verifier.fixed_price.contracts import Contract, reported_on
from ledger.verifier.state import Book, State
from ledger.verifier.verdicts import Findings, fault, unless

# An event's type, its TCC, and its year if it has one.
Sequel = tuple[str, str, date | None]

# These may be recorded late, and then follow the undoing of a forfeiture. Each is awaited for a whole series.
FACT = "timely payment, answer or shift of load"
FACTS = (
    *("FixedPricePaymentReceived", "FixedPriceReassigned", "FixedPriceSurrendered", "FixedPriceAwarded"),
    *("ExtensionDeclined", "RenewalIntended", "RenewalRightLapsed"),
)


class Sequels(Book):
    """It must see each event after `Contracts` has."""

    follows = (*CONTRACT_EVENTS, "RenewalIntended", "NominationsAllocated", "EntryReversed")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.awaited: dict[Sequel, Event] = {}
        """Each with the event that calls for it."""

    def see(self, event: Event) -> None:
        if event.type == "NominationsAllocated":
            sequels: list[Sequel] = [("FixedPriceAwarded", tcc, None) for tcc, mw in event.mw.items() if mw]
        elif event.type == "EntryReversed":
            sequels = list(self._after_reversal(event))
        else:
            contract = self.state[Contracts].by_tcc[event.tcc]
            cause = self.awaited.pop(_name(event), None)
            if event.type in FACTS and (event.type != "FixedPriceSurrendered" or event.elected):
                self.awaited.pop((FACT, contract.series.name, None), None)
            sequels = [*_later_terms(event, contract), *_bills(event, contract), *_final_years(event, contract)]
            sequels += _facts(event, contract, was_awaited=cause is not None)
        for sequel in sequels:
            self.awaited.setdefault(sequel, event)

    def cause_of(self, event: Event) -> Event | None:
        return self.awaited.get(_name(event))

    def _after_reversal(self, reversal: Event) -> Iterator[Sequel]:
        """A surrender is reversed only to reinstate its TCCs, and so is whatever rested on it."""
        entries = self.state[Entries].by_position
        undone = entries.get(reversal.reverses)
        if undone and undone.type == "FixedPriceBilled" and not self.cause_of(undone):
            undone = self.state[Contracts].by_tcc[undone.tcc].year(undone.year).assumed
        if undone and undone.type == "FixedPriceYearAssumed":
            undone = entries[undone.surrender]
        if undone and undone.type == "FixedPriceSurrendered":
            yield "FixedPriceReinstated", undone.tcc, None


def _name(event: Event) -> Sequel:
    return event.type, event.tcc, event.year if event.has("year") else None


def _later_terms(event: Event, contract: Contract) -> Iterator[Sequel]:
    later_terms = [each for each in contract.series.terms if each.position > contract.position]
    if event.type == "FixedPriceSurrendered" and contract.kind == "historic":
        for each in later_terms:
            if any(each.keeps(year) and not year.final for year in each.years):
                yield event.type, each.tcc, None
    elif event.type == "FixedPriceReassigned":
        kept = (each for each in later_terms if each.term.start <= each.last_day_kept)
        yield from [(event.type, each.tcc, None) for each in kept if event.edition > 1 or not each.surrender][:1]


def _bills(event: Event, contract: Contract) -> Iterator[Sequel]:
    if event.type == "FixedPriceCorrected" or (event.type == "FixedPriceReassigned" and event.edition > 1):
        for each in contract.award.contracts if event.type == "FixedPriceCorrected" else [contract]:
            for year in each.years:
                if year.bill and year.bill.amount != each.annual_payment(year) and not each.has_surrendered(year):
                    yield "FixedPriceBilled", each.tcc, year.term.start
    if event.type == "FixedPriceReassigned" and event.new_tcc:
        for year in contract.award.contracts[-1].years:
            if (old := contract.year(year.term.start).bill) and year.term.start <= max(reported_on(event), old.today):
                yield "FixedPriceBilled", event.new_tcc, year.term.start
    elif event.type == "FixedPriceYearAssumed":
        yield "FixedPriceBilled", event.tcc, event.start
    elif event.type in ("FixedPriceSurrendered", "FixedPricePaymentReceived"):
        for each in contract.award.contracts if event.type == "FixedPriceSurrendered" else [contract]:
            if each.held and mw_to_give_back(each):
                yield "FixedPriceYearAssumed", each.tcc, None


def _final_years(event: Event, contract: Contract) -> Iterator[Sequel]:
    if contract.award.final and event.type in ("FixedPriceFinalized", "FixedPricePaymentReceived", "FixedPriceBilled"):
        for each in contract.award.contracts if event.type == "FixedPriceFinalized" else [contract]:
            for year in each.years:
                if year.bill and each.keeps(year) and not year.final and not each.is_unpaid(year):
                    yield "FixedPriceYearFinalized", each.tcc, year.term.start


def _facts(event: Event, contract: Contract, was_awaited: bool) -> Iterator[Sequel]:
    if event.type in ("FixedPriceReinstated", "RenewalRightRestored"):
        yield FACT, contract.series.name, None
    elif event.type == "FixedPriceBilled" and event.today < event.due and not was_awaited:
        # A year is billed before it is due only when it is paid in advance.
        yield "FixedPricePaymentReceived", event.tcc, None


def bill_reversal(event: Event, state: State) -> Findings:
    """A Fixed Price bill was reversed only because its MW or price changed, or its year went back to the old LSE."""
    undone = state[Entries].by_position.get(event.reverses)
    if undone and undone.type == "FixedPriceBilled" and not state[Sequels].cause_of(undone):
        year = state[Contracts].by_tcc[undone.tcc].year(undone.year)
        yield from unless(year.assumed, f"nothing changed the bill of event {undone.position}")


def fixed_price_sequels(last: Event, state: State) -> Findings:
    """Allocations, corrections, surrenders and shifts of load were carried through to every term and bill."""
    for (kind, tcc, year), cause in state[Sequels].awaited.items():
        which = f" for the year from {year}" if year else ""
        yield fault(f"it calls for a {kind} of {tcc}{which}, and none follows", cause.position)
