"""Making stale decisions again, in the order in which they were made (law 6)."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

from domain.core.action_dates import at_time_reached
from domain.core.actions import Action, Mend, checked, decides, record
from domain.core.books import Books
from domain.core.breaches import Breach, still_standing
from domain.core.calendar import Hours, share_hours
from domain.core.errors import Refused, unknown
from domain.core.events import Event
from domain.core.staleness import Decision, Stale, open_decisions
from domain.core.values import Name, Reason

# Decisions that kept making one another stale would otherwise be made again for ever.
MOST_REPEATS = 20


class CatchUp(Action):
    """Make again whatever `report stale` lists, or only one `kind` or `subject` of it, with what must give way."""

    mend = Mend(("catch_up",), "It only follows the inputs, so mend the input that was wrong and run it again.")
    repeatable = True
    checks_its_own_steps = True

    action: Literal["catch_up"] = "catch_up"
    kind: Name | None = None
    subject: Name | None = None
    reason: Reason | None = None
    dispute: Name | None = None

    def covers(self, decision: Decision) -> bool:
        return self.kind in (None, decision.derivation.kind) and self.subject in (None, decision.value.subject)


class StaysStale(str):
    """This is a note that a decision could not catch up. It is a class so that previews can tell it from others."""

    __slots__ = ()

    @classmethod
    def of(cls, decision: Decision, why: str) -> "StaysStale":
        way_on = "" if decision.derivation.is_arithmetic else "; if that cannot be put right, use let_stand"
        return cls(f"{decision.name} stays stale: {why}{way_on}")

    @property
    def name(self) -> str:
        return self.partition(" stays stale: ")[0]

    @property
    def why(self) -> str:
        return self.partition(" stays stale: ")[2]


@dataclass
class CaughtUp:
    """These are scratch books on which stale decisions have been made again."""

    books: Books
    made_again: list[Decision] = field(default_factory=list)
    blocked: dict[tuple[str, Hours], StaysStale] = field(default_factory=dict)

    def why_blocked(self, decision: Decision) -> StaysStale | None:
        own = ((hours, note) for (name, hours), note in self.blocked.items() if name == decision.name)
        return next((note for hours, note in own if share_hours(hours, decision.value.hours)), None)


class _Blocked(Exception):
    """A decision cannot be made again, and the scratch books now hold a part of the attempt."""


@decides(CatchUp)
def catch_up(action: CatchUp, books: Books) -> Iterator[Event]:
    require_known_kind(books, action.kind)
    start, at = books.position, books.at
    result = caught_up(books, action.covers, action.reason, action.dispute)
    for each in result.books.records_after(start):
        books.at = each.at
        yield each.event
    books.at = at
    books.notes += [*result.books.notes, *result.blocked.values()]
    if books.position == start:
        books.notes.append("nothing was brought up to date")


def require_known_kind(books: Books, kind: str | None) -> None:
    kinds = [derivation.kind for derivation in books.rules.derivations]
    if kind and kind not in kinds:
        raise unknown("kind of stale value", kind, kinds)


def caught_up(
    books: Books,
    is_wanted: Callable[[Decision], bool] = lambda decision: True,
    reason: str | None = None,
    dispute: str | None = None,
) -> CaughtUp:
    """Catch up on scratch books. If a decision cannot end lawfully, begin again without it."""
    blocked: dict[tuple[str, Hours], StaysStale] = {}
    while True:
        result = CaughtUp(books.as_of(books.position), blocked=blocked)
        result.books.actor = books.actor
        with suppress(_Blocked):
            _make_all_again(result, is_wanted, reason, dispute)
            return result


def _make_all_again(
    result: CaughtUp, is_wanted: Callable[[Decision], bool], reason: str | None, dispute: str | None
) -> None:
    books = result.books
    tried_at: dict[tuple[str, int], int] = {}
    repeats: Counter[tuple[str, int]] = Counter()
    broken_by: dict[Breach, Decision] = {}

    def must_give_way(decision: Decision) -> bool:
        """A later decision is made again unasked if an earlier one would otherwise leave a law broken."""
        if not books.breaches or decision.derivation.is_arithmetic:
            return False
        return decision.has_input_after(books.breaches[0].start)

    def earliest_stale() -> Stale | None:
        for decision in open_decisions(books):
            if not result.why_blocked(decision) and (is_wanted(decision) or must_give_way(decision)):
                if difference := decision.difference(after=tried_at.get(_key(decision), 0)):
                    return Stale(decision, difference)
                tried_at[_key(decision)] = books.position
        return None

    def block(decision: Decision, why: str) -> _Blocked:
        result.blocked[decision.name, decision.value.hours] = StaysStale.of(decision, why)
        return _Blocked()

    while stale := earliest_stale():
        decision, position = stale.decision, books.position
        repeats[_key(decision)] += 1
        if repeats[_key(decision)] > MOST_REPEATS:
            raise block(decision, "it does not come to rest, as other decisions keep changing with it")
        try:
            with at_time_reached(books, decision.value.subject):
                record(books, checked(books, decision.value.refresh(reason), dispute), books.actor)
        except Refused as refusal:
            raise block(decision, "; ".join(refusal.problems)) from None
        if books.position == position:
            block(decision, stale.difference)
        else:
            result.made_again.append(decision)
        tried_at[_key(decision)] = books.position
        broken_by |= {breach: decision for breach in books.breaches if breach.start == position}

    for breach, broken in still_standing(books, books.breaches):
        raise block(broken_by[breach], "; ".join(broken.problems))


def _key(decision: Decision) -> tuple[str, int]:
    return decision.name, decision.value.made
