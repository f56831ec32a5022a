"""The Personal Consumption Expenditures Implicit Price Deflator, as most recently published (19.2.1.2)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import add_months
from domain.core.errors import require
from domain.core.events import Event, Record
from domain.core.history import Register
from domain.core.values import Name, Price

# More than any revision or any one quarter's inflation, and less than a change of the base year.
REBASING = Decimal("0.04")


class DeflatorRecorded(Event):
    values: dict[date, Decimal]
    """By the first day of the quarter: only those that are new or revised."""
    source: str
    digest: str

    def summary(self) -> str:
        return f"PCE deflator for {len(self.values)} quarters, {min(self.values)} to {max(self.values)} ({self.source})"


def quarter_of(day: date) -> date:
    return date(day.year, day.month - (day.month - 1) % 3, 1)


class Deflator(Register):
    follows = (DeflatorRecorded,)

    values: dict[date, Decimal] = {}

    def fold(self, record: Record[DeflatorRecorded]) -> None:
        self.values.update(record.event.values)

    def quarter_for(self, day: date) -> date:
        """The day's own quarter, or the latest one recorded if that is earlier."""
        return min(quarter_of(day), max(self.values, default=date.max))


class RecordDeflator(Action):
    """Record the quarterly PCE deflator (what `import deflator` does). Revisions apply to prices not yet set."""

    action: Literal["record_deflator"] = "record_deflator"
    values: Annotated[dict[date, Annotated[Price, Field(gt=0)]], Field(min_length=1)]
    source: Name
    digest: Name

    def decide(self, books: Books) -> Iterator[Event]:
        for day in self.values:
            require(day == quarter_of(day), f"{day} is not the first day of a quarter")
        known = books[Deflator].values
        news = {quarter: value for quarter, value in sorted(self.values.items()) if known.get(quarter) != value}
        revised = [quarter for quarter in news if quarter in known]
        kept = sorted(known.keys() - self.values.keys())
        for quarter in revised if kept else ():
            require(
                not _far_apart(news[quarter], known[quarter]),
                f"the deflator for {quarter} would go from {known[quarter]} to {news[quarter]}, so it seems to have "
                f"another base year: import the whole series, {min(known)} to {max(known)}, so that bases do not mix",
            )
        for quarter in kept:
            for beside in (add_months(quarter, -3), add_months(quarter, 3)):
                if beside in news and _far_apart(news[beside], known[quarter]):
                    books.notes.append(f"the deflator jumps between {quarter} and {beside}: check their base years")
        if revised:
            books.notes.append(f"revised the deflator for {len(revised)} quarter(s); prices already set do not change")
        if news:
            yield DeflatorRecorded(values=news, source=self.source, digest=self.digest)


def _far_apart(one: Decimal, other: Decimal) -> bool:
    return abs(one / other - 1) > REBASING
