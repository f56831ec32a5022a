"""Everything that a rule can see: the recorded past, and the events of its own batch on top."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from heapq import merge
from operator import itemgetter
from typing import Any, TypeVar

from domain.core.catalog import event_types
from domain.core.events import Entry, Event, Record
from domain.core.history import Charge, History, Moved, MovementFilter, R, Register
from solver.api import Checker, Solver

E = TypeVar("E", bound=Event)
T = TypeVar("T")


@dataclass(frozen=True)
class Services:
    """What pure rules cannot do themselves. Solvers are made on demand, because they are slow to import."""

    solver: Callable[[], Solver]
    checker: Callable[[], Checker]
    random_token: Callable[[], str]


@cache
def _stored_types(bases: tuple[type[Event], ...]) -> tuple[type[Event], ...]:
    return tuple(each for each in event_types().values() if issubclass(each, bases))


class OpenRegisters:
    """The registers that rules have asked for, all at one position."""

    def __init__(self) -> None:
        self.by_kind: dict[type[Register], Any] = {}
        self._followers: defaultdict[type[Event], list[Register]] = defaultdict(list)
        self._since_snapshot: Counter[type[Register]] = Counter()

    def open(self, register: Register, since_snapshot: int) -> None:
        self.by_kind[type(register)], self._since_snapshot[type(register)] = register, since_snapshot
        for followed in _stored_types(register.follows):
            self._followers[followed].append(register)

    def fold(self, record: Record[Event]) -> None:
        for register in self._followers[type(record.event)]:
            register.fold(record)
            self._since_snapshot[type(register)] += 1

    def due_a_snapshot(self) -> list[Register]:
        """Their counts start again."""
        due = [kind for kind, count in self._since_snapshot.items() if count >= kind.snapshot_after]
        for kind in due:
            del self._since_snapshot[kind]
        return [self.by_kind[kind] for kind in due]


class Books:
    def __init__(
        self, history: History, services: Services, at: datetime, registers: OpenRegisters | None = None
    ) -> None:
        self.history, self.services = history, services
        self.at = at
        """When the action being decided happened, or the time that a report is read at."""
        self.position = history.position
        self.pending: list[Record[Event]] = []
        self.notes: list[str] = []
        """Things that the user should be told, although nothing was refused."""
        self.registers = registers or OpenRegisters()
        self._batch_start = 0
        self._by_type: defaultdict[type[Event], list[Record[Any]]] = defaultdict(list)
        self._moved: list[Moved] = []
        self._moved_by: defaultdict[str | tuple[str, str], list[Moved]] = defaultdict(list)
        self._by_ref: defaultdict[str, list[Record[Any]]] = defaultdict(list)
        self._kept: dict[tuple[object, ...], Any] = {}
        self._kept_across: tuple[type[Event], ...] = ()

    @property
    def today(self) -> date:
        return self.at.date()

    def __getitem__(self, kind: type[R]) -> R:
        """A subject's register, loaded on first use and kept current from then on."""
        register: R | None = self.registers.by_kind.get(kind)
        if register is None:
            (position, register), folded = self.history.snapshot(kind), 0
            for record in self.records(*kind.follows, after=position):
                register.fold(record)
                folded += 1
            self.registers.open(register, folded)
        return register

    def begin_batch(self, at: datetime) -> int:
        """Batches can share a commit, but not their notes. Gives the position that this one follows."""
        self.at, self.notes, self._batch_start = at, [], len(self.pending)
        return self.position

    def batch_records(self) -> list[Record[Event]]:
        return self.pending[self._batch_start :]

    def kept_across(self, harmless: tuple[type[Event], ...], make: Callable[..., T], *arguments: object) -> T:
        """`make(books, *arguments)`, which is made again only once an event of another type has been added."""
        if harmless != self._kept_across:
            self._kept, self._kept_across = {}, harmless
        kept: T | None = self._kept.get(key := (make, arguments))
        return kept if kept is not None else self._kept.setdefault(key, make(self, *arguments))

    def add(self, event: Event, actor: str = "", key: str | None = None, fingerprint: str | None = None) -> None:
        self.position += 1
        record = Record(self.position, self.at, event, actor, key, fingerprint)
        self.pending.append(record)
        kind, fields = type(event), event.__dict__
        self._by_type[kind].append(record)
        self._by_ref[str(fields.get(kind.ref_field))].append(record)
        if kind not in self._kept_across:
            self._kept.clear()
        self.registers.fold(record)
        for movement in fields.get("movements", ()):
            moved = Moved(self.position, movement)
            self._moved.append(moved)
            self._moved_by[movement.tcc].append(moved)
            self._moved_by[movement.poi, movement.pow].append(moved)

    def records(self, *bases: type[E], after: int = 0, **tags: str | None) -> Iterator[Record[E]]:
        """The events of these classes, oldest first, filtered by any of `Tags`."""
        types, wanted = _stored_types(bases), _given(tags)
        yield from self.history.records(types, wanted, after)
        yield from (record for record in self._pending(types, wanted) if record.position > after)

    def latest(self, *bases: type[E], **tags: str | None) -> Record[E] | None:
        types, wanted = _stored_types(bases), _given(tags)
        found = self._pending(types, wanted) or list(self.history.records(types, wanted, last_only=True))
        return found[-1] if found else None

    def record(self, position: int) -> Record[Any]:
        recorded = self.history.position
        return self.history.record(position) if position <= recorded else self.pending[position - recorded - 1]

    def movements(self, wanted: MovementFilter) -> list[Moved]:
        """As stored. Rules use `domain.holdings.lots`, which also knows about merged points."""
        pending = self._moved
        if wanted.tcc is not None:
            pending = self._moved_by.get(wanted.tcc, [])
        elif wanted.path is not None:
            paths = [(poi, pow) for poi in wanted.path[0] for pow in wanted.path[1]]
            pending = list(merge(*(self._moved_by.get(path, []) for path in paths), key=itemgetter(0)))
        return [*self.history.movements(wanted), *(moved for moved in pending if wanted.admits(moved.movement))]

    def charges(self, **fields: str | None) -> Iterator[Charge]:
        """Filtered by any of participant, kind, auction, round, month and tcc."""
        wanted = _given(fields)
        yield from self.history.charges(wanted)
        entries = self._pending(_stored_types((Entry,)), {})
        postings = [(record, posting) for record in entries for posting in record.event.postings]
        for line, (record, posting) in enumerate(postings, self.history.charge_count() + 1):
            if all(getattr(posting, name) == value for name, value in wanted.items()):
                yield Charge(line, record.position, record.at.date(), posting)

    def has_tcc(self, tcc: str) -> bool:
        return tcc in self._moved_by or self.history.has_tcc(tcc)

    def has_ref(self, auction: str, round: str, ref: str) -> bool:
        if ref in self._by_ref and any(each.event.tags()[:2] == (auction, round) for each in self._by_ref[ref]):
            return True
        return self.history.has_ref(auction, round, ref)

    def fresh_name(self, prefix: str, taken: Callable[[str], bool]) -> str:
        """A name for what the next event creates."""
        name = f"{prefix}{self.position + 1}"
        while taken(name):
            name += "a"
        return name

    def _pending(self, types: tuple[type[Event], ...], wanted: dict[str, str]) -> list[Record[Any]]:
        if "ref" in wanted:
            found = [record for record in self._by_ref.get(wanted["ref"], ()) if type(record.event) in types]
        else:
            found = sorted((record for each in types for record in self._by_type.get(each, ())), key=itemgetter(0))
        for name, value in wanted.items():
            found = [record for record in found if getattr(record.event.tags(), name) == value]
        return found


def _given(filters: dict[str, str | None]) -> dict[str, str]:
    return {name: value for name, value in filters.items() if value is not None}
