"""Fixed Price TCCs follow load, in whatever order its moves are recorded (19.2.3)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from domain.core.action_dates import market_day
from domain.core.api import Books, Event, Record, decides, dollars, require, undoes
from domain.fixed_price.actions import ReassignLoad
from domain.fixed_price.events import FixedPriceReassigned
from domain.fixed_price.late_facts import Step, made_again, set_aside
from domain.fixed_price.load_moves import Move, left_void, moves_from, term_that_moves
from domain.fixed_price.purchasers import require_lse
from domain.fixed_price.state import FixedPrices


@decides(ReassignLoad)
def reassign_load(action: ReassignLoad, books: Books) -> Iterator[Event]:
    register = books[FixedPrices]
    first = register.named(action.tcc)
    require_lse(books, action.to, action.on_behalf_of)
    require(action.to != first.participant, f"{action.to} already has {first.tcc}")
    require(action.load_mw <= action.total_load_mw, f"load_mw is more than the total of {action.total_load_mw} MW")
    require(action.start <= first.term.end, f"{first.tcc} ends on {first.term.end}, before the load moves", "too_late")
    require(first.mw, f"{first.tcc} is void", "wrong_state")

    move = Move(
        tccs=tuple(each.tcc for each in register.members(register.set_of(first)) if action.start <= each.term.end),
        to=action.to,
        on_behalf_of=action.on_behalf_of,
        start=action.start,
        load_mw=action.load_mw,
        total_load_mw=action.total_load_mw,
        reported=market_day(books),
    )
    reason = f"load moved to {action.to} from {action.start}"
    steps = yield from set_aside(books, first, partial(_comes_after, move), reason)
    problem = f"{first.tcc} is surrendered; what is left of its term can only be transferred"
    require(term_that_moves(first, action.start), problem, "wrong_state")
    # If this move replaces a reversed one, load that had moved on from there gets its MW back.
    for void in left_void(books, first, action.to):
        steps += yield from set_aside(books, void, lambda step: True, reason)
    yield from made_again(books, first, [*steps, move], reason)


def _comes_after(move: Move, step: Step) -> bool:
    return step.start > move.start if isinstance(step, Move) else step.comes_after(move)


def move_in_force(books: Books, record: Record[Any]) -> Record[Any]:
    """A move of load that has been worked out again is still known by its first position."""
    if not isinstance(record.event, FixedPriceReassigned):
        return record
    first = record.event.replaces or record.position
    later = books.records(FixedPriceReassigned, after=record.position)
    return [record, *(each for each in later if each.event.replaces == first)][-1]


@undoes(FixedPriceReassigned)
def move_taken_back(record: Record[FixedPriceReassigned], books: Books, reason: str) -> Iterator[Event]:
    """Every term that the move reached goes back, and the later moves are worked out again without it."""
    register = books[FixedPrices]
    award = register.named(record.event.tcc)
    mistake = next(each for each in moves_from(books, register.set_of(award)) if record in each.recorded)
    steps = yield from set_aside(books, award, lambda step: step == mistake, reason)
    steps.remove(mistake)
    yield from made_again(books, award, steps, reason)
    for void in map(register.named, mistake.new_tccs):
        if void.paid:
            paid = f"{void.participant} has paid {dollars(void.paid)} on {void.tcc}"
            books.notes.append(f"{paid}: record the right move with reassign_load, or use refund_fixed_price")
