"""How each subject proves and explains its own events. Subjects register on `findings` and `workings`."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, singledispatch
from typing import Any, Self

from domain.core.books import Books
from domain.core.events import Event, Movement, Posting, Record


@dataclass(frozen=True)
class Review:
    """One recorded event under examination."""

    record: Record[Any]
    ledger: Books
    """The whole ledger, with what came after the event."""
    books_as_of: Callable[[int], Books]
    accounted_for: set[int] = field(default_factory=set)
    """The positions of events that the check of another event has covered, as a round's result does its awards."""

    @cached_property
    def before(self) -> Books:
        """The books as the rule saw them. They are a scratch copy, so a check may add to them."""
        books = self.books_as_of(self.record.position - 1)
        books.at = self.record.at
        return books

    def of(self, position: int) -> Self:
        return replace(self, record=self.ledger.record(position))


class Unproven(str):
    """Not a fault: something that was taken on trust, and that arithmetic cannot prove."""


class Proved(str):
    """Not a fault: a result worth telling, such as how close a round came to its bound."""


class Remark(str):
    """A finding or a line of workings, with more to it than text."""

    cites: Collection[int]
    only_for: Collection[str] | None
    network: bool
    detail: bool

    def __new__(
        cls,
        text: str,
        *,
        cites: Collection[int] = (),
        only_for: Collection[str] | None = None,
        network: bool = False,
        detail: bool = False,
    ) -> Self:
        """`cites` the events that it is about. Staff read everything; of participants, only those in `only_for`, and
        for `network` data only those with a non-disclosure agreement. A `detail` is shown on request."""
        remark = super().__new__(cls, text)
        remark.cites, remark.only_for, remark.network, remark.detail = cites, only_for, network, detail
        return remark


@singledispatch
def findings(event: Event, review: Review) -> Iterable[str]:
    """Every way in which the event differs from what its rule gives, found without a solver."""
    return ()


@singledispatch
def workings(event: Event, review: Review, posting: Posting | None) -> Iterable[str]:
    """Lines of text with the arithmetic behind one of the event's postings, or behind the event as a whole."""
    return ()


def has_check(kind: type[Event]) -> bool:
    return findings.dispatch(kind) is not findings.dispatch(object)


def replayed(books: Books, events: Iterable[Event]) -> list[Event]:
    """Run a rule again on scratch books."""
    decided = []
    for event in events:
        books.add(event)
        decided.append(event)
    return decided


def mismatches(review: Review, due: Iterable[Event], recorded: Iterable[Record[Any]]) -> Iterator[str]:
    """How the recorded events differ from those that their rule gives. Accounts for each of them."""
    waiting: dict[object, list[Event]] = {}
    for event in due:
        waiting.setdefault((type(event), event.tags()), []).append(event)
    for position, _, event, *_ in recorded:
        review.accounted_for.add(position)
        alike = waiting.get((type(event), event.tags()))
        if not alike:
            yield Remark(f"the rule gives no such event: {event.summary()}", cites=[position])
        elif event != (expected := alike.pop(0)):
            yield Remark(f"{event.summary()}: {'; '.join(_differences(event, expected))}", cites=[position])
    yield from (f"an event is missing: {event.summary()}" for alike in waiting.values() for event in alike)


def _differences(recorded: Any, expected: Any, name: str = "") -> Iterator[str]:
    if recorded == expected:
        return
    if isinstance(recorded, Event | Posting | Movement):
        for part in _field_names(recorded):
            yield from _differences(getattr(recorded, part), getattr(expected, part), f"{name} {part}".strip())
    elif name in ("movements", "postings") and len(recorded) == len(expected):
        for one, other in zip(recorded, expected, strict=True):
            yield from _differences(one, other, name.removesuffix("s"))
    elif name in ("movements", "postings"):
        yield f"it has {len(recorded)} {name}, but should have {len(expected)}"
    else:
        yield f"{name} is {recorded}, but should be {expected}"


def _field_names(value: Event | Posting | Movement) -> Iterable[str]:
    if isinstance(value, Posting):
        return [each.name for each in fields(value)]
    return value._fields if isinstance(value, Movement) else type(value).model_fields
