"""Everything that a rule can see: the recorded past, and the events of its own batch on top."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from heapq import merge
from operator import itemgetter
from typing import TYPE_CHECKING, Any, TypeVar

from domain.core.events import Entry, EntryReversed, Event, Record
from domain.core.history import Charge, History, Moved, MovementFilter, R, Register, Totals, summed
from solver.api import Checker, Solver

if TYPE_CHECKING:
    from domain.core.breaches import Breach
    from domain.registry import Rules

E = TypeVar("E", bound=Event)
T = TypeVar("T")


@dataclass(frozen=True)
class Services:
    """Services are what a rule is given from outside. Solvers are made on demand, as they are slow to import."""

    rules: "Rules"
    solver: Callable[[], Solver]
    checker: Callable[[], Checker]
    random_token: Callable[[], str]


class OpenRegisters:
    """These are the registers that rules have asked for, all at one position."""

    def __init__(self) -> None:
        self.by_kind: dict[type[Register], Any] = {}
        self._followers: dict[type[Event], list[Register]] = {}
        self._folded_since_snapshot: Counter[type[Register]] = Counter()

    def open(self, register: Register, folded_since_snapshot: int) -> None:
        self.by_kind[type(register)] = register
        self._folded_since_snapshot[type(register)] = folded_since_snapshot
        self._followers.clear()

    def fold(self, record: Record[Event]) -> None:
        kind = type(record.event)
        if kind not in self._followers:
            self._followers[kind] = [each for each in self.by_kind.values() if issubclass(kind, each.follows)]
        for register in self._followers[kind]:
            register.fold(record)
            self._folded_since_snapshot[type(register)] += 1

    def due_a_snapshot(self) -> list[Register]:
        """Give the registers that have folded enough events to be worth saving, and count them as saved."""
        due = [kind for kind, count in self._folded_since_snapshot.items() if count >= kind.snapshot_after]
        for kind in due:
            del self._folded_since_snapshot[kind]
        return [self.by_kind[kind] for kind in due]


class Books:
    """The books are a rule's only view of the ledger: the stored history, with the events not yet stored on top.

    A rule reads a subject's state as `books[Auctions]`, and finds events with `records` and `latest`.
    """

    def __init__(
        self, history: History, services: Services, at: datetime, registers: OpenRegisters | None = None
    ) -> None:
        self.history = history
        self.services = services
        self.rules = services.rules
        self.at = at
        """This is when the action being decided happened, or the time that a report is read at."""
        self.now = at
        """This is the time on the clock, whatever the action says."""
        self.actor = ""
        """This is who takes the action being decided."""
        self.position = history.position
        self.pending: list[Record[Event]] = []
        self.notes: list[str] = []
        """Notes are things that the user should be told, although nothing was refused."""
        self.breaches: list[Breach] = []
        """The batch has broken these laws on its way. It is judged when it ends."""
        self.registers = registers or OpenRegisters()
        self._batch_start = 0
        self._by_type: defaultdict[type[Event], list[Record[Any]]] = defaultdict(list)
        self._moved: list[Moved] = []
        self._moved_by: defaultdict[str | tuple[str, str], list[Moved]] = defaultdict(list)
        self._by_ref: defaultdict[str, list[Record[Any]]] = defaultdict(list)
        self._cache: dict[tuple[object, ...], Any] = {}
        self._cached_across: tuple[type[Event], ...] = ()

    @property
    def today(self) -> date:
        return self.at.date()

    def __getitem__(self, kind: type[R]) -> R:
        """Give a subject's register, loaded on first use and kept current from then on."""
        register: R | None = self.registers.by_kind.get(kind)
        if register is None:
            position, register = self.history.snapshot(kind)
            folded = 0
            for record in self.records(*kind.follows, after=position):
                register.fold(record)
                folded += 1
            self.registers.open(register, folded)
        return register

    def begin_batch(self, at: datetime) -> int:
        """Batches can share a commit, but not their notes. Gives the position that this one follows."""
        self.at = self.now = at
        self.notes = []
        self.breaches = []
        self._batch_start = len(self.pending)
        return self.position

    def batch_records(self) -> list[Record[Event]]:
        return self.pending[self._batch_start :]

    def records_after(self, position: int) -> list[Record[Event]]:
        """Give the events that were added to these books after a position."""
        return self.pending[position - self.history.position :]

    def as_of(self, position: int) -> "Books":
        """Give other books that end at a position. What is added to them is never stored."""
        history = self.history if position >= self.history.position else self.history.as_of(position)
        books = Books(history, self.services, self.now)
        for record in self.pending[: position - history.position]:
            books.at = record.at
            books.add(record.event, record.actor)
        books.at = self.at
        return books

    def counts(self, position: int) -> bool:
        """Tell whether a rule should heed an event. Only a decision that is made again leaves any out."""
        return True

    def as_recorded_then(self) -> "Books":
        """Give books whose registers are those of the time of the decision in hand."""
        return self

    def close(self) -> None:
        """Let go of everything but the pending events and the registers. After a million bids, that is a lot."""
        for index in (self._by_type, self._by_ref, self._moved, self._moved_by, self._cache):
            index.clear()

    def cached_across(self, harmless: tuple[type[Event], ...], make: Callable[..., T], *arguments: object) -> T:
        """Give `make(books, *arguments)`, which is cached until an event of any but the `harmless` types is added."""
        if harmless != self._cached_across:
            self._cache.clear()
            self._cached_across = harmless
        key = (make, arguments)
        if key not in self._cache:
            self._cache[key] = make(self, *arguments)
        cached: T = self._cache[key]
        return cached

    def add(self, event: Event, actor: str = "", key: str | None = None, fingerprint: str | None = None) -> None:
        self.rules.require_registered(event)
        self.position += 1
        record = Record(self.position, self.at, event, actor, key, fingerprint)
        self.pending.append(record)
        kind = type(event)
        self._by_type[kind].append(record)
        self._by_ref[str(event.__dict__.get(kind.ref_field))].append(record)
        if kind not in self._cached_across:
            self._cache.clear()
        self.registers.fold(record)
        for movement in event.moved():
            moved = Moved(self.position, movement)
            self._moved.append(moved)
            self._moved_by[movement.tcc].append(moved)
            self._moved_by[movement.path].append(moved)

    def records(self, *bases: type[E], after: int = 0, **tags: str | None) -> Iterator[Record[E]]:
        """Give the events of these classes, oldest first, filtered by any of `Tags`."""
        types, wanted = self.rules.events_of(bases), _given(tags)
        if after < self.history.position:
            yield from self.history.records(types, wanted, after)
        yield from (record for record in self._pending(types, wanted) if record.position > after)

    def latest(self, *bases: type[E], **tags: str | None) -> Record[E] | None:
        types, wanted = self.rules.events_of(bases), _given(tags)
        found = self._pending(types, wanted) or list(self.history.records(types, wanted, last_only=True))
        return found[-1] if found else None

    def reversal_of(self, position: int) -> Record[EntryReversed] | None:
        return self.latest(EntryReversed, ref=str(position))

    def refs(self, *bases: type[Event], after: int = 0) -> dict[int, str | None]:
        """Give the `ref` of each event of these classes, by its position, without reading the events."""
        types = self.rules.events_of(bases)
        pending = {each.position: each.event.tags().ref for each in self._pending(types, {}) if each.position > after}
        return dict(self.history.refs(types, after) if after < self.history.position else ()) | pending

    def record(self, position: int) -> Record[Any]:
        recorded = self.history.position
        return self.history.record(position) if position <= recorded else self.pending[position - recorded - 1]

    def movements(self, wanted: MovementFilter) -> list[Moved]:
        """Give movements as stored. Rules use `domain.holdings.lots`, which also knows about merged points."""
        pending = self._moved
        if wanted.tcc is not None:
            pending = self._moved_by.get(wanted.tcc, [])
        elif wanted.path is not None:
            paths = [(poi, pow) for poi in wanted.path[0] for pow in wanted.path[1]]
            pending = list(merge(*(self._moved_by.get(path, []) for path in paths), key=itemgetter(0)))
        later = (moved for moved in pending if moved.position > wanted.after and wanted.admits(moved.movement))
        return [*(self.history.movements(wanted) if wanted.after < self.history.position else ()), *later]

    def charges(self, **fields: str | None) -> Iterator[Charge]:
        """Give the postings, filtered by any of participant, kind, auction, round, month and tcc."""
        wanted = _given(fields)
        yield from self.history.charges(wanted)
        entries = self._pending(self.rules.events_of((Entry,)), {})
        postings = [(record, posting) for record in entries for posting in record.event.postings]
        for line, (record, posting) in enumerate(postings, self.history.charge_count() + 1):
            if all(getattr(posting, name) == value for name, value in wanted.items()):
                yield Charge(line, record.position, record.at.date(), posting)

    def charge_totals(self, *by: str, **fields: str | Collection[str] | None) -> Totals:
        """Sum the postings for each value of the fields `by`. A filter is as for `charges`, or a set of such values."""
        among = {name: [each] if isinstance(each, str) else each for name, each in fields.items() if each is not None}
        totals = self.history.charge_totals(by, among)
        pending = (posting for record in self.pending for posting in record.event.posted())
        for key, amount in summed(pending, by, among).items():
            totals[key] += amount
        return totals

    def has_tcc(self, tcc: str) -> bool:
        return tcc in self._moved_by or self.history.has_tcc(tcc)

    def has_ref(self, auction: str, round: str, ref: str) -> bool:
        for record in self._by_ref.get(ref, ()):
            tags = record.event.tags()
            if tags.auction == auction and tags.round == round:
                return True
        return self.history.has_ref(auction, round, ref)

    def fresh_name(self, prefix: str, taken: Callable[[str], bool]) -> str:
        """Make a name for what the next event creates."""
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
