"""Correcting how an auction's capacity was prepared, until the auction is final (2009 edition, 5.5, 6.6; 19.9.6)."""

from collections.abc import Iterable, Iterator, Sequence

from domain.auctions.auction import Auction
from domain.auctions.state import Auctions
from domain.capacity.actions import Convert
from domain.capacity.events import CapacityStepReversed, Converted
from domain.capacity.repeated_steps import converted_again, request_behind, take_again
from domain.capacity.steps import Request, standing_requests
from domain.core.action_dates import require_not_before
from domain.core.api import Books, BooksAsFirstSeen, Event, Refused, decides, require
from domain.disputes.actions import CorrectCapacity
from domain.disputes.reruns import held_rounds, rerun


@decides(CorrectCapacity)
def correct_capacity(action: CorrectCapacity, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    auction.require_not_final()
    for each in action.actions:
        require(each.auction == auction.name, f"{each.action} names {each.auction}, not {auction.name}")
        require(not (each.at or each.key), "the actions in a correction take no `at` or `key` of their own")
    undone = _affected_steps(action, standing_requests(books, auction.name))
    rounds = held_rounds(auction)
    for position in [*(each.last.position for each in undone), *(each.result for each in rounds if each.result)]:
        require_not_before(books, books.record(position))
    yield from rerun(books, auction, rounds, action.reason, correction=_redo(action, books, auction, undone))


def first_seen_at(auction: Auction, place: int | None) -> int | None:
    """A step sees the rights of its own place. One that was added after bidding began sees those of the first round."""
    return min(filter(None, (place, *(each.first_result for each in auction.rounds.values()))), default=None)


def _affected_steps(action: CorrectCapacity, steps: list[Request]) -> list[Request]:
    if action.position is None:
        problem = f"nothing has been reduced, allocated or converted for {action.auction}"
        require(action.actions or steps, problem, "wrong_state")
        return [] if action.actions else steps
    index_at = {each.last.position: index for index, each in enumerate(steps) if each.is_in_force}
    require(
        action.position in index_at,
        f"event {action.position} is no reduction, allocation or conversion in force in {action.auction}; "
        f"those are at {', '.join(map(str, index_at)) or 'no position'}",
        "unknown_name",
    )
    onward = steps[index_at[action.position] :]
    # A conversion is checked against all the others in force, and changes none of them.
    undoes_only_conversions = all(isinstance(each.last.event, Converted) for each in onward)
    adds_only_conversions = all(isinstance(each, Convert) for each in action.actions)
    return [onward[0]] if undoes_only_conversions and adds_only_conversions else onward


def _redo(action: CorrectCapacity, books: Books, auction: Auction, undone: Sequence[Request]) -> Iterator[Event]:
    def seen_from(place: int | None) -> Books:
        # What was sold since a step was fitted around it, so it must not squeeze the step now.
        position = first_seen_at(auction, place)
        return BooksAsFirstSeen(books, position) if position else books

    again = undone[1:] if action.position else undone
    for step in (each for each in reversed(undone) if each.is_in_force):
        yield CapacityStepReversed.of(step.last, action.reason).model_copy(update={"still_asked": step in again})
    for index, replacement in enumerate(action.actions):
        place = undone[0].place if undone and not index else None
        yield from _placed(take_again(replacement, seen_from(place), action.reason), place)
    for step in again:
        yield from _placed(_retake(action, step, seen_from(step.place)), step.place)


def _placed(steps: Iterable[Event], place: int | None) -> Iterator[Event]:
    return (each.model_copy(update={"seen_from": place}) for each in steps)


def _retake(action: CorrectCapacity, step: Request, books: Books) -> Iterator[Event]:
    """The correction of one step cuts no conversion unasked, unless the rights had already cut it."""
    asked, last = step.asked.event, step.last.event
    if isinstance(asked, Converted) and isinstance(last, Converted):
        was_cut = last.mw < asked.mw or not step.is_in_force
        if was_cut or action.position is None:
            yield from converted_again(last.model_copy(update={"mw": asked.mw}), books, action.reason)
            return
    try:
        yield from take_again(request_behind(last), books, action.reason)
    except Refused as refusal:
        context = f"event {step.last.position} would no longer stand, so correct it first with correct_capacity"
        raise refusal.prefixed(f"{context}: ") from None
