"""Which months are settled, and which are final."""

from domain.core.api import Record, Register, Term, month_of
from domain.settlement.events import MonthFinalized, MonthSettled


class Months(Register):
    """This register knows each month's latest settlement and its finality, by their positions."""

    follows = (MonthSettled, MonthFinalized)

    settled: dict[str, int] = {}
    rulebooks: dict[str, int] = {}
    """Each month was last settled under this rulebook."""
    final: dict[str, int] = {}

    def fold(self, record: Record[MonthSettled | MonthFinalized]) -> None:
        month = record.event.month
        if isinstance(record.event, MonthFinalized):
            self.final[month] = record.position
        else:
            self.settled[month] = record.position
            self.rulebooks[month] = record.event.edition

    def are_final_throughout(self, term: Term) -> bool:
        return all(month_of(month.start) in self.final for month in term.months())
