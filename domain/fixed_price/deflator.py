"""The Personal Consumption Expenditures Implicit Price Deflator, as most recently published (19.2.1.2)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.core.api import Books, Event, decides, require
from domain.core.calendar import add_months
from domain.fixed_price.actions import RecordDeflator
from domain.fixed_price.events import DeflatorRecorded
from domain.fixed_price.periods import quarter_of
from domain.fixed_price.state import Deflator

# This is more than any revision or any one quarter's inflation, and less than a change of the base year.
REBASING = Decimal("0.04")


@decides(RecordDeflator)
def record_deflator(action: RecordDeflator, books: Books) -> Iterator[Event]:
    for day in action.values:
        require(day == quarter_of(day), f"{day} is not the first day of a quarter")
    known = books[Deflator].values
    changed = {quarter: value for quarter, value in sorted(action.values.items()) if known.get(quarter) != value}
    revised = {quarter: value for quarter, value in changed.items() if quarter in known}
    not_given = sorted(known.keys() - action.values.keys())
    if not_given:
        _require_same_base_year(known, revised)
    for quarter in not_given:
        for beside in (add_months(quarter, -3), add_months(quarter, 3)):
            if beside in changed and _far_apart(changed[beside], known[quarter]):
                books.notes.append(f"the deflator jumps between {quarter} and {beside}: check their base years")
    if revised:
        books.notes.append(f"revised the deflator for {len(revised)} quarter(s); prices already set do not change")
    if changed:
        yield DeflatorRecorded(values=changed, source=action.source, digest=action.digest)


def _require_same_base_year(known: dict[date, Decimal], revised: dict[date, Decimal]) -> None:
    for quarter, value in revised.items():
        require(
            not _far_apart(value, known[quarter]),
            f"the deflator for {quarter} would go from {known[quarter]} to {value}, so it seems to have "
            f"another base year: import the whole series, {min(known)} to {max(known)}, so that bases do not mix",
        )


def _far_apart(one: Decimal, other: Decimal) -> bool:
    return abs(one / other - 1) > REBASING
