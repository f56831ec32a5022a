"""Books on a fresh replay, so that no check relies on the stored projections or snapshots."""

from datetime import UTC, datetime
from typing import cast

from sqlalchemy import Connection

from domain.core.books import Books, Services
from domain.core.history import R, Register
from projections.history import EventReader, ProjectedHistory


class Replay:
    """Books as of any position. While positions ascend, each register folds each event once."""

    def __init__(self, connection: Connection, events: EventReader, services: Services) -> None:
        self.connection, self.events, self.services = connection, events, services
        self._carried: dict[type[Register], tuple[int, Register]] = {}

    def books_as_of(self, position: int) -> Books:
        return Books(_CarriedHistory(self, position), self.services, datetime.now(UTC))

    def whole_books(self, head: int) -> Books:
        """These fold their own registers, which would otherwise be carried to the end too early."""
        return Books(ProjectedHistory(self.connection, self.events, head), self.services, datetime.now(UTC))

    def register(self, kind: type[R], position: int) -> R:
        """Not to be changed, as it is carried on."""
        reached, register = self._carried.pop(kind, (0, kind()))
        if reached > position:
            reached, register = 0, kind()
        for record in self.whole_books(position).records(*kind.follows, after=reached):
            register.fold(record)
        self._carried[kind] = position, register
        return cast(R, register)


class _CarriedHistory(ProjectedHistory):
    def __init__(self, replay: Replay, position: int) -> None:
        super().__init__(replay.connection, replay.events, position)
        self.replay = replay

    def snapshot(self, register: type[R]) -> tuple[int, R]:
        carried = self.replay.register(register, self.position)
        return self.position, register.model_validate_json(carried.model_dump_json())
