"""Which of an Expansion's steps an earlier decision sees, and what a step that is made again sees itself."""

from collections.abc import Iterator
from datetime import date
from itertools import takewhile
from typing import Any

from domain.core.api import Books, BooksAsFirstSeen, Record, counts_for
from domain.core.books import E
from domain.core.remaking import place_of
from domain.incremental.events import (
    AwardStep,
    ExpansionEvent,
    IncrementalAwarded,
    IncrementalEstimated,
    ReservedTccsActivated,
    Stage,
)
from domain.incremental.state import Expansions
from domain.network.events import NetworkLoaded


@counts_for(ExpansionEvent)
def steps_follow_their_award(record: Record[ExpansionEvent], seen: BooksAsFirstSeen) -> bool:
    """A later award was fitted around the decision. An answer or a notice is a fact, and goes by its date."""
    step = record.event
    if isinstance(step, AwardStep) and getattr(seen.first.event, "expansion", None) == step.expansion:
        # The steps of one Expansion keep their order.
        return False
    if isinstance(step, IncrementalEstimated | ReservedTccsActivated):
        # An estimate binds nobody. Reserved TCCs are seen as waiting, for they take only the room that is left.
        return isinstance(step, IncrementalEstimated)
    earlier = [each for each in seen.records(ExpansionEvent, ref=step.expansion) if each.position < record.position]
    mended = [each for each in earlier if _is_retyped_by(each, record, seen) and seen.counts(each.position)]
    if isinstance(step, IncrementalAwarded):
        same_start = any(getattr(each.event, "start", None) == step.start for each in mended)
        return bool(mended) and (same_start or _is_in_time(record, mended, seen))
    stage = getattr(step, "stage", "final")
    awards = [each for each in earlier if isinstance(each.event, IncrementalAwarded) and each.event.stage == stage]
    return bool(awards) and seen.counts(awards[-1].position) and _is_in_time(record, mended, seen)


def _is_retyped_by(old: Record[Any], new: Record[Any], books: Books) -> bool:
    def what(step: Any) -> tuple[object, ...]:
        return type(step), step.participant, getattr(step, "stage", None)

    return what(old.event) == what(new.event) and old.position not in books[Expansions].in_force


def _is_in_time(record: Record[Any], mended: list[Record[Any]], seen: BooksAsFirstSeen) -> bool:
    return seen.is_dated_before(record) or any(record.at.date() <= each.at.date() for each in mended)


def retyped_from(books: Books, expansion: str, stage: Stage, start: date, position: int) -> int | None:
    """Give the position of the reversed award, if any, of which the one made at a position is the right version.

    Later decisions were fitted around that one, so the new study must not be fitted around them.
    """
    at = books.record(position).at if position <= books.position else books.at
    for each in books.records(IncrementalAwarded, ref=expansion):
        is_in_its_place = each.event.start == start or at.date() <= each.at.date()
        if each.position < position and each.event.stage == stage and is_in_its_place:
            return place_of(each)
    return None


def steps_seen_since(seen: BooksAsFirstSeen, after: int) -> Iterator[int]:
    """Give the later steps and reversals that the decision sees. They can change what is promised, yet move no MW."""
    return (position for position in seen[Expansions].changed_at if position > after and seen.counts(position))


def corrected_versions(books: Books, network: str, position: int) -> list[Record[NetworkLoaded]]:
    """Give a network as it was at a position, and then its corrections. A load with no reason is a newer model."""
    loads = list(books.records(NetworkLoaded, ref=network))
    later = (each for each in loads if each.position > position)
    return [
        *[each for each in loads if each.position < position][-1:],
        *takewhile(lambda each: each.event.reason, later),
    ]


class StepAsFirstSeen(BooksAsFirstSeen):
    """A step is made again on its own date, and on its own networks as they have been corrected."""

    def __init__(self, books: Books, position: int) -> None:
        super().__init__(books, position)
        self.at = self.first.at
        self.notes = []

    def latest(self, *bases: type[E], **tags: str | None) -> Record[E] | None:
        network = tags.get("ref") if bases == (NetworkLoaded,) else None
        versions = corrected_versions(self, network, self.first.position) if network else []
        return self.record(versions[-1].position) if versions else super().latest(*bases, **tags)
