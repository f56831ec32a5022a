"""What a user asks the ledger to do, and how it becomes events."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict

from domain.core.action_dates import require_nothing_ends_early
from domain.core.books import Books
from domain.core.breaches import note_any_breach
from domain.core.errors import Refused
from domain.core.events import Event, Movement
from domain.core.inventory import Function, marking
from domain.core.values import Moment, Name
from solver.api import SolverError


class Input(BaseModel):
    """An input is an action, or a part of one. It is validated as it arrives, and never changes."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )


class Mend(NamedTuple):
    """This says how an action that was taken wrongly is put right. The manual's table is made from these."""

    actions: tuple[str, ...]
    """These actions do it."""
    how: str


class Action(Input):
    """An action is a request, as plain data. A subclass names itself in `action`, and its docstring is its help."""

    mend: ClassVar[Mend]
    repeatable: ClassVar[bool] = False
    """A repeatable action is safe to run again, so it runs even from a file that is already recorded."""
    checks_its_own_steps: ClassVar[bool] = False
    """Such an action does the work of several, and its rule passes each one's events through `checked`."""
    party_field: ClassVar[str | None] = None
    """This field names the participant who may take the action itself. Without one, only operators may."""
    operator_fields: ClassVar[tuple[str, ...]] = ()
    """A participant that takes the action itself cannot give these."""

    action: str
    at: Moment | None = None
    key: Name | None = None
    """An idempotency key lets the sender repeat the action without its being recorded twice."""

    def own_fields(self) -> dict[str, Any]:
        """Give the fields that are particular to this kind of action."""
        return self.model_dump(exclude=set(Action.model_fields))


# A rule decides an action, by yielding events or by refusing. Each event is in the books before the rule resumes.
Rule = Callable[[Any, Books], Iterable[Event]]


def decides(action: type[Action]) -> Callable[[Function], Function]:
    """Mark the rule that decides an action."""
    return marking("decides", action)


def undoes(*kinds: type[Event]) -> Callable[[Function], Function]:
    """Mark a function `(record, books, reason)`, which decides `reverse` where an opposite entry is not enough."""
    return marking("undoes", *kinds)


def perform(books: Books, action: Action, actor: str = "", fingerprint: str | None = None) -> None:
    """Add the action's events to the books. After a refusal they may hold a part of them, and must be discarded.

    A broken law is not refused here. It waits in `books.breaches`, for the end of the batch.
    """
    books.actor = actor
    record(books, decided(action, books), actor, action.key if fingerprint else None, fingerprint)


def record(
    books: Books, events: Iterable[Event], actor: str = "", key: str | None = None, fingerprint: str | None = None
) -> None:
    try:
        for event in events:
            books.add(event, actor, key, fingerprint)
            # The idempotency key is stored once, on the action's first event.
            key = fingerprint = None
    except SolverError as error:
        raise Refused(f"the solver gave no usable answer: {error}", code="solver_failed") from error


def decided(action: Action, books: Books) -> Iterable[Event]:
    """Give the action's events. The caller adds each to the books before it asks for the next."""
    events = books.rules.actions[type(action)](action, books)
    if action.checks_its_own_steps:
        return events
    return checked(books, events, vars(action).get("dispute"))


def checked(books: Books, events: Iterable[Event], dispute: str | None) -> Iterator[Event]:
    """Pass on an action's events, note any law that they break, and give notice of whatever they correct."""
    position = books.position
    moved: list[Movement] = []
    has_reason = False
    for event in events:
        require_nothing_ends_early(books, event)
        yield event
        moved += event.moved()
        has_reason = has_reason or "reason" in event.__dict__
    if moved:
        note_any_breach(books, position, moved)
    if has_reason:
        yield from books.rules.after_correction(books, position, dispute)
