"""What a user asks the ledger to do, and how it becomes events."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import ClassVar

from pydantic import BaseModel, ConfigDict

from domain.core.books import Books
from domain.core.catalog import domain_classes
from domain.core.errors import Refused
from domain.core.events import Event, Movement
from domain.core.hooks import Hook
from domain.core.values import Moment, Name
from solver.api import SolverError

# The problems with the MW that a whole action moved, whichever subject it belongs to.
invariants: Hook[[Books, Sequence[Movement]], str] = Hook()


class Input(BaseModel):
    """An action, or a part of one."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )


class Action(Input):
    """A subclass names itself in `action`, and its docstring is its help."""

    repeatable: ClassVar[bool] = False
    """Safe to repeat, so it runs even from a file that is already recorded."""
    party_field: ClassVar[str | None] = None
    """The field that names the participant who may take this action itself. Otherwise only operators may."""

    action: str
    at: Moment | None = None
    key: Name | None = None

    def decide(self, books: Books) -> Iterable[Event]:
        """Each event is in the books before the next is asked for."""
        raise NotImplementedError


@cache
def action_types() -> dict[str, type[Action]]:
    named = {each.model_fields["action"].default: each for each in domain_classes(Action)}
    return dict(sorted((name, each) for name, each in named.items() if isinstance(name, str)))


def perform(books: Books, action: Action, actor: str = "", fingerprint: str | None = None) -> None:
    """Add the action's events to the books. After a refusal they may hold a part of them, and must be discarded."""
    key = action.key if fingerprint else None
    moved: list[Movement] = []
    try:
        for event in action.decide(books):
            books.add(event, actor, key, fingerprint)
            key = fingerprint = None
            moved += event.__dict__.get("movements", ())
    except SolverError as error:
        raise Refused(f"the solver gave no usable answer: {error}") from error
    if moved and (problems := list(invariants(books, moved))):
        raise Refused(*problems)
