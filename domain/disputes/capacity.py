"""Correcting how an auction's capacity was prepared, until the auction is final (2009 edition, 5.5, 6.6; 19.9.6)."""

from collections.abc import Iterator, Sequence

from domain.auctions.state import Auctions
from domain.capacity.actions import Convert
from domain.capacity.events import CapacityStep, CapacityStepReversed, Converted
from domain.capacity.repeated_steps import converted_again, request_behind, take_again
from domain.capacity.steps import in_force
from domain.core.action_dates import require_not_before
from domain.core.api import Books, Event, Record, Refused, decides, require
from domain.disputes.actions import CorrectCapacity
from domain.disputes.reruns import held_rounds, rerun
from domain.disputes.rounds import as_first_seen


@decides(CorrectCapacity)
def correct_capacity(action: CorrectCapacity, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    auction.require_not_final()
    for each in action.actions:
        require(each.auction == auction.name, f"{each.action} names {each.auction}, not {auction.name}")
        require(not (each.at or each.key), "the actions in a correction take no `at` or `key` of their own")
    undone = _affected_steps(action, in_force(books, CapacityStep, auction.name))
    rounds = held_rounds(auction)
    for position in [*(each.position for each in undone), *(each.result for each in rounds if each.result)]:
        require_not_before(books, books.record(position))
    # What was sold since bidding began was fitted around these steps, so it must not squeeze them now.
    as_seen = as_first_seen(books, rounds[0]) if rounds else books
    yield from rerun(books, auction, rounds, action.reason, correction=_redo(action, as_seen, undone))


def _affected_steps(action: CorrectCapacity, steps: list[Record[CapacityStep]]) -> list[Record[CapacityStep]]:
    if action.position is None:
        problem = f"nothing has been reduced, allocated or converted for {action.auction}"
        require(action.actions or steps, problem, "wrong_state")
        return [] if action.actions else steps
    positions = [each.position for each in steps]
    require(
        action.position in positions,
        f"event {action.position} is no reduction, allocation or conversion in force in {action.auction}; "
        f"those are at {', '.join(map(str, positions)) or 'no position'}",
        "unknown_name",
    )
    onward = [each for each in steps if each.position >= action.position]
    # A conversion is checked against all the others in force, and changes none of them.
    undoes_only_conversions = all(isinstance(each.event, Converted) for each in onward)
    adds_only_conversions = all(isinstance(each, Convert) for each in action.actions)
    return [onward[0]] if undoes_only_conversions and adds_only_conversions else onward


def _redo(action: CorrectCapacity, books: Books, undone: Sequence[Record[CapacityStep]]) -> Iterator[Event]:
    for record in reversed(undone):
        yield CapacityStepReversed.of(record, action.reason)
    for replacement in action.actions:
        yield from take_again(replacement, books, action.reason)
    for record in undone:
        if isinstance(record.event, Converted) and action.position is None:
            yield from converted_again(record.event, books, action.reason)
        elif record.position != action.position:
            yield from _retake(record, books, action.reason)


def _retake(record: Record[CapacityStep], books: Books, reason: str) -> Iterator[Event]:
    try:
        yield from take_again(request_behind(record.event), books, reason)
    except Refused as refusal:
        context = f"event {record.position} would no longer stand, so correct it first with correct_capacity"
        raise refusal.prefixed(f"{context}: ") from None
