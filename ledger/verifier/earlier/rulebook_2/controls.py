"""Only listed kinds of event needed a second approver, whatever their effect, and most future dates were believed."""

from ledger.format.events import Event, ResidualCapacityAllocated
from ledger.verifier.controls import approvals, effects, future_dates
from ledger.verifier.core.checking import Findings, State
from ledger.verifier.earlier.rulebook_2 import RULEBOOK_2

RULEBOOK_2.tolerates(effects.settled_month_changed_by_two, effects.excess_paid_out_by_two)
RULEBOOK_2.tolerates(future_dates.not_ended_by_a_future_date, future_dates.month_over_when_final)


@RULEBOOK_2.instead_of(approvals.second_approver)
def a_first_allocation_could_give_a_reason(event: Event, state: State) -> Findings:
    if not isinstance(event, ResidualCapacityAllocated):
        yield from approvals.second_approver(event, state)
