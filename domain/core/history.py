"""What rules may ask about the recorded past."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict

from domain.core.calendar import Term
from domain.core.events import Event, Movement, Posting, Record


class Register(BaseModel):
    """One subject's decision state: a fold of the events that it follows. Keep it small, as it is snapshotted."""

    model_config = ConfigDict(defer_build=True)

    follows: ClassVar[tuple[type[Event], ...]]
    snapshot_after: ClassVar[int] = 100
    """So many folded events are worth a new snapshot."""

    def fold(self, record: Record[Any]) -> None:
        raise NotImplementedError


R = TypeVar("R", bound=Register)


class Moved(NamedTuple):
    position: int
    movement: Movement


class Charge(NamedTuple):
    """A posting with its line number, which counts postings from 1."""

    line: int
    position: int
    date: date
    posting: Posting


Totals = defaultdict[tuple[Any, ...], Decimal]


def summed(postings: Iterable[Posting], by: Sequence[str], among: Mapping[str, Collection[str]]) -> Totals:
    totals: Totals = defaultdict(Decimal)
    for posting in postings:
        if all(getattr(posting, name) in values for name, values in among.items()):
            totals[tuple(getattr(posting, name) for name in by)] += posting.amount
    return totals


class DayTotals(NamedTuple):
    """One event's congestion prices, summed over the day. Each list has an item for each point."""

    day: date
    decimals: int
    points: list[str]
    on_peak: list[int]
    off_peak: list[int]
    missing_on_peak: list[int]
    missing_off_peak: list[int]


class MovementFilter(NamedTuple):
    tcc: str | None = None
    path: tuple[Collection[str], Collection[str]] | None = None
    """The keys that the POI and the POW are known by."""
    during: Term | None = None
    kinds: Collection[str] | None = None
    tccs: Collection[str] | None = None
    after: int = 0
    """Only the movements of later events are wanted."""

    def admits(self, movement: Movement) -> bool:
        return (
            self.tcc in (None, movement.tcc)
            and (self.path is None or (movement.poi in self.path[0] and movement.pow in self.path[1]))
            and (self.during is None or (movement.start <= self.during.end and self.during.start <= movement.end))
            and (self.kinds is None or movement.kind in self.kinds)
            and (self.tccs is None or movement.tcc in self.tccs)
        )


class History:
    """The events up to `position`, oldest first. This base is the empty history; projections supply the real one."""

    position = 0

    def as_of(self, position: int) -> "History":
        """Give this history as it was at an earlier position."""
        return self

    def records(
        self, types: Collection[type[Event]], tags: Mapping[str, str], after: int = 0, last_only: bool = False
    ) -> Iterable[Record[Any]]:
        return ()

    def refs(self, types: Collection[type[Event]], after: int) -> Iterable[tuple[int, str | None]]:
        """Give each such event's position and `ref`, which an index has, so that no event need be read."""
        return ((record.position, record.event.tags().ref) for record in self.records(types, {}, after))

    def record(self, position: int) -> Record[Event]:
        raise LookupError(position)

    def movements(self, wanted: MovementFilter) -> Iterable[Moved]:
        return ()

    def charges(self, wanted: Mapping[str, str]) -> Iterator[Charge]:
        return iter(())

    def charge_totals(self, by: Sequence[str], among: Mapping[str, Collection[str]]) -> Totals:
        """Sum the postings whose fields are among these values, for each value of the fields `by`."""
        return summed((charge.posting for charge in self.charges({})), by, among)

    def charge_count(self) -> int:
        return 0

    def day_totals(self, term: Term) -> Iterable[DayTotals]:
        return ()

    def last_day(self) -> date | None:
        """Give the latest `day_reached` of any event."""
        return None

    def has_tcc(self, tcc: str) -> bool:
        return False

    def has_ref(self, auction: str, round: str, ref: str) -> bool:
        return False

    def fingerprint(self, key: str) -> str | None:
        """The fingerprint of the action that was recorded under this key."""
        return None

    def snapshot(self, register: type[R]) -> tuple[int, R]:
        """The latest saved state, and its position."""
        return 0, register()
