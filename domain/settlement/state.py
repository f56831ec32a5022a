"""Which months are settled, and which are final."""

from domain.core.events import Record
from domain.core.history import Register
from domain.settlement.events import MonthFinalized, MonthSettled


class Months(Register):
    follows = (MonthSettled, MonthFinalized)

    settled: set[str] = set()
    final: set[str] = set()

    def fold(self, record: Record[MonthSettled | MonthFinalized]) -> None:
        (self.final if isinstance(record.event, MonthFinalized) else self.settled).add(record.event.month)
