"""The denials that have been recorded. Every bid consults them."""

from domain.capacity.events import RightDenied
from domain.core.api import Record, Register


class Denials(Register):
    follows = (RightDenied,)

    by_position: dict[int, RightDenied] = {}

    def fold(self, record: Record[RightDenied]) -> None:
        self.by_position[record.position] = record.event
