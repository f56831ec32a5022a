"""A settled month that is not final follows its prices, holdings, outages and revenue (laws 4 and 5)."""

import sys
from collections.abc import Iterator
from functools import partial

from ledger.format.events import MonthFinalized, MonthSettled
from ledger.verifier.accounts.funding import Revenue, month_funded
from ledger.verifier.core.books import Finality
from ledger.verifier.core.checking import Findings, State, check, unless
from ledger.verifier.core.quantities import counted, month_term
from ledger.verifier.core.rulebooks import form_under
from ledger.verifier.incremental.outages import outage_charges_complete
from ledger.verifier.laws.decisions import Decision, Lag, open_decisions
from ledger.verifier.settlement.months import SettledMonths, rents_posted

# A month is settled on whatever is held in it, so it comes after every decision that shares its days.
LAST_OF_ALL = sys.maxsize


@open_decisions
def settled_months(state: State) -> Iterator[Decision]:
    for month, settled in state[SettledMonths].latest.items():
        if month not in state[Finality].final_months:
            lags = partial(_lags, settled, state)
            yield Decision("rent", month, f"month {month}", LAST_OF_ALL, month_term(month), lags)


def _lags(settled: MonthSettled, state: State) -> Iterator[Lag]:
    found = list(rents_posted(settled.month, state, []) if settled.month in state[SettledMonths].touched_at else ())
    for each in (outage_charges_complete, month_funded):
        found += form_under(settled.rulebook, each)(settled, state)
    if wrong := [each.detail for each in found if each.verdict == "fault"]:
        more = f", and so on for {counted(len(wrong) - 1, 'more line')}" if len(wrong) > 1 else ""
        yield Lag(wrong[0] + more, True, settled.position)


@check
def final_with_its_revenue(event: MonthFinalized, state: State) -> Findings:
    """Once any month's congestion revenue was on record, no month became final without its own (Attachment N, 20.2)."""
    if known := state[Revenue].by_month:
        yield from unless(event.month in known, f"{event.month} became final with no congestion revenue on record")
