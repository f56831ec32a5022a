"""Derived values, such as a month's rent or a Fixed Price, and how they keep up with their inputs.

A value is stale when working it out again would give another result. `Rules.derivations` lists every kind.
The same list feeds `report stale`, the notes after a write, previews, the action `catch_up`, and finality.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from domain.core.actions import Action, checked, decides
from domain.core.books import Books
from domain.core.errors import Refused, require_none, unknown
from domain.core.events import Event
from domain.core.values import Name, Reason

STALE = "stale:"


@dataclass(frozen=True, kw_only=True)
class Derived:
    """This is one value that was worked out from other events, and is not yet final."""

    subject: str
    position: int
    """It was last worked out at this position."""
    reads: Callable[[Any], bool]
    """This tells whether an event of one of its derivation's `inputs` could bear on this value."""
    difference: Callable[[], str | None]
    """This works the value out again, and says how it differs, if it does."""
    refresh: Callable[[str | None], Iterable[Event]]
    """This gives the events that bring it up to date. It is given the user's reason, if there is one."""
    holds_back: Callable[[str], bool]
    """This tells whether a scope, such as "month 2017-11", must wait for it before becoming final."""


class Derivation(NamedTuple):
    """A derivation is a kind of derived value, with the types of event that it is worked out from."""

    kind: str
    values: Callable[[Books], Iterable[Derived]]
    inputs: tuple[type[Event], ...]
    remedy: str
    """This action brings one such value up to date."""

    @property
    def advice(self) -> str:
        return "run catch_up" if self.remedy == "catch_up" else f"run {self.remedy} or catch_up"


class Stale(NamedTuple):
    derivation: Derivation
    value: Derived
    difference: str

    def cause(self, books: Books) -> str:
        """Say how the value differs, and which of its inputs came last."""
        later = books.records(*self.derivation.inputs, after=self.value.position)
        inputs = [record for record in later if self.value.reads(record.event)]
        if not inputs:
            return self.difference
        return f"{self.difference}, after event {inputs[-1].position}: {inputs[-1].event.summary()}"


class CatchUp(Action):
    """Bring up to date whatever `report stale` lists, or only one `kind` or `subject` of it."""

    repeatable = True
    checks_its_own_steps = True

    action: Literal["catch_up"] = "catch_up"
    kind: Name | None = None
    subject: Name | None = None
    reason: Reason | None = None
    dispute: Name | None = None


def stale_values(books: Books, wanted: Callable[[Derived], bool] = lambda value: True) -> Iterator[Stale]:
    for derivation in books.rules.derivations:
        yield from stale_among(derivation, filter(wanted, derivation.values(books)))


def stale_among(derivation: Derivation, values: Iterable[Derived]) -> Iterator[Stale]:
    for value in values:
        try:
            difference = value.difference()
        except Refused as refusal:
            difference = f"it cannot be worked out again ({'; '.join(refusal.problems)})"
        if difference:
            yield Stale(derivation, value, difference)


def made_stale(books: Books, derivation: Derivation, position: int) -> Iterator[Stale]:
    """Give the stale values that read an event added after a position. No other value is worked out again."""
    input_types = set(books.rules.events_of(derivation.inputs))
    added = [record for record in books.records_after(position) if type(record.event) in input_types]
    if not added:
        return

    def has_new_input(value: Derived) -> bool:
        return any(record.position > value.position and value.reads(record.event) for record in added)

    yield from stale_among(derivation, filter(has_new_input, derivation.values(books)))


def stale_notes(books: Books, position: int) -> Iterator[str]:
    """Tell the user what has just become stale. The notes give no amounts, as a participant may be reading them."""
    for derivation in books.rules.derivations:
        for stale in made_stale(books, derivation, position):
            subject = stale.value.subject
            yield f"{STALE} the {derivation.kind} of {subject} is now out of date; {derivation.advice}"


def require_up_to_date(books: Books, subject: str, *scopes: str) -> None:
    """Nothing becomes final while a value that could change it is stale."""
    in_the_way = stale_values(books, lambda value: any(map(value.holds_back, scopes)))
    problems = (
        f"{subject} cannot be final while the {each.derivation.kind} of {each.value.subject} is stale, because "
        f"{each.difference}: {each.derivation.remedy} first"
        for each in in_the_way
    )
    require_none(problems, "stale")


@decides(CatchUp)
def catch_up(action: CatchUp, books: Books) -> Iterator[Event]:
    """Each kind is looked at after those before it have caught up, so one pass is enough."""
    kinds = [derivation.kind for derivation in books.rules.derivations]
    if action.kind and action.kind not in kinds:
        raise unknown("kind of stale value", action.kind, kinds)
    start = books.position
    for derivation in books.rules.derivations:
        if action.kind not in (None, derivation.kind):
            continue
        values = [value for value in derivation.values(books) if action.subject in (None, value.subject)]
        for stale in stale_among(derivation, values):
            yield from _refreshed(action, books, stale)
    if books.position == start:
        books.notes.append("nothing was brought up to date")


def _refreshed(action: CatchUp, books: Books, stale: Stale) -> Iterator[Event]:
    what = f"the {stale.derivation.kind} of {stale.value.subject}"
    position = books.position
    try:
        yield from checked(books, stale.value.refresh(action.reason), action.dispute)
    except Refused as refusal:
        if books.position > position:
            raise refusal.prefixed(f"{what} cannot catch up: ") from None
        books.notes.append(f"{what} stays stale: {'; '.join(refusal.problems)}")
