"""MW of a TCC, as events move them."""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.format.terms import Term

Hours = Literal["all", "on_peak", "off_peak"]


class Holding(NamedTuple):
    """Whose MW of which TCC."""

    tcc: str
    kind: str
    owner: str
    primary_holder: str
    poi: str
    pow: str


class Lot(NamedTuple):
    """Signed MW of a holding for a term. An event's movements have this shape, and so do their sums."""

    tcc: str
    kind: str
    owner: str
    primary_holder: str
    poi: str
    pow: str
    start: date
    end: date
    hours: str
    mw: Decimal

    def __str__(self) -> str:
        hours = "" if self.hours == "all" else f", {self.hours.replace('_', '-')}"
        return f"{self.mw:f} MW of {self.tcc or 'TCCs'} for {self.owner} ({self.poi} to {self.pow}, {self.term}{hours})"

    @property
    def holding(self) -> Holding:
        return Holding(self.tcc, self.kind, self.owner, self.primary_holder, self.poi, self.pow)

    @property
    def term(self) -> Term:
        return Term(self.start, self.end)

    @property
    def path(self) -> tuple[str, str]:
        return self.poi, self.pow

    def times(self, factor: Decimal | int) -> "Lot":
        return self._replace(mw=self.mw * factor)


class Lots(tuple[Lot, ...]):
    """Lots in an event. Each is stored with the names of its fields."""
