"""Bills and defaults that had fallen due, and that are missing (19.2.1.3; law 4)."""

from collections.abc import Iterator
from datetime import date

from ledger.audit.checks.calendar import Term, month_term
from ledger.audit.checks.events import Event
from ledger.audit.checks.fixed_price.books import Contracts
from ledger.audit.checks.fixed_price.contracts import Contract
from ledger.audit.checks.state import Book, State
from ledger.audit.checks.verdicts import Findings, fault, irregular


class DeadlineRuns(Book):
    """Running the deadlines leaves no event of its own, but only a run writes one of these."""

    follows = (
        *("ConversionRightLapsed", "ConversionRightsForfeited", "ReservedTccsActivated"),
        *("FixedPriceSurrendered", "RenewalRightLapsed"),
    )

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.signs: list[Event] = []

    def see(self, event: Event) -> None:
        by_an_lse = event.elected or (event.type == "RenewalRightLapsed" and event.cause != "no_notice")
        if not by_an_lse:
            self.signs.append(event)


def deadlines_run_in_full(last: Event, state: State) -> Findings:
    """Where the deadlines were run, every bill that was due was issued, and every default had its effect."""
    for contract in state[Contracts].by_tcc.values():
        if runs := [each for each in state[DeadlineRuns].signs if each.position > contract.changed]:
            run = max(runs, key=lambda each: each.today)
            for _, missing in _overdue(contract, run.today):
                yield fault(f"the deadlines were run, but {missing}", run.position)


def no_rent_on_defaults(event: Event, state: State) -> Findings:
    """No month's rent became final on a Fixed Price TCC that was unbilled, or unpaid after its cure period."""
    verdict = fault if state.edition > 1 else irregular
    for contract in state[Contracts].by_tcc.values():
        for term, missing in _overdue(contract, event.today):
            if term.overlaps(month_term(event.month)) and contract.kind != "non_historic":
                yield verdict(f"the month is final, but {missing}")


def _overdue(contract: Contract, today: date) -> Iterator[tuple[Term, str]]:
    for year in contract.years:
        if not year.bill and contract.keeps(year) and year.due <= today:
            yield year.term, f"the year of {contract.tcc} from {year.term.start} was not billed"
        elif year in contract.in_default(today):
            yield year.term, f"nothing came of the payment for {contract.tcc} that was due on {year.due}"
