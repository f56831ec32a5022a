"""Which events stand for each Expansion. It stays small, because every bid consults it."""

from datetime import date
from typing import Any

from pydantic import BaseModel

from domain.core.api import EntryReversed, Record, Register
from domain.incremental.events import AwardStep, ExpansionEvent, IncrementalTerminated


class Prohibition(BaseModel, defer_build=True):
    expansion: str
    noticed: date
    last_day: date
    points: tuple[str, ...]
    paths: tuple[tuple[str, str], ...]


class Expansions(Register):
    follows = (ExpansionEvent, EntryReversed)

    in_force: dict[int, str] = {}
    """This gives the Expansion of each event that has not been reversed, by its position."""
    changed_at: list[int] = []
    """An award, or a party's share of one, was changed or reversed at each of these positions."""
    prohibitions: dict[int, Prohibition] = {}

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        if isinstance(event, EntryReversed):
            if self.in_force.pop(event.reverses, None) and event.reverses in self.changed_at:
                self.changed_at.append(record.position)
            self.prohibitions.pop(event.reverses, None)
            return
        self.in_force[record.position] = event.expansion
        if isinstance(event, AwardStep):
            self.changed_at.append(record.position)
        if isinstance(event, IncrementalTerminated) and (event.prohibited_points or event.prohibited):
            self.prohibitions[record.position] = Prohibition(
                expansion=event.expansion,
                noticed=record.at.date(),
                last_day=event.last_end,
                points=event.prohibited_points,
                paths=event.prohibited,
            )

    def names(self) -> list[str]:
        return list(dict.fromkeys(self.in_force.values()))
