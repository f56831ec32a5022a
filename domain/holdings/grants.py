"""Rights that enter the ledger from outside an auction."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.core.api import Books, Event, Movement, Term, decides, require, season, unknown
from domain.holdings.actions import Grant, RecordHolding
from domain.holdings.events import HoldingRecorded, RightGranted, TccIssued
from domain.holdings.kinds import KINDS
from domain.holdings.lots import new_lot
from domain.network.points import meet_point
from domain.network.state import Points
from domain.participants.registration import meet_participant
from domain.participants.state import Participants


def valid_term(start: date, end: date) -> Term:
    require(start <= end, f"the term ends on {end}, before it starts on {start}")
    return Term(start, end)


def new_tcc(books: Books, wanted: str | None = None) -> str:
    """Name a new TCC as asked, if that name is free. With no name asked for, make one from the next position."""
    if wanted is None:
        return books.fresh_name("T", books.has_tcc)
    require(not books.has_tcc(wanted), f"there is already a TCC named {wanted!r}", "duplicate")
    return wanted


def by_season(right: Movement, winter_mw: Decimal | None) -> tuple[Movement, ...]:
    """Give the right another quantity in Winter Capability Periods."""
    if winter_mw is None or winter_mw == right.mw:
        return (right,)
    parts = []
    for period in right.term.capability_periods():
        mw = winter_mw if season(period.start) == "winter" else right.mw
        if mw:
            parts.append(right.within(period)._replace(mw=mw))
    return tuple(parts)


@decides(Grant)
def grant(action: Grant, books: Books) -> Iterator[Event]:
    books[Participants].named(action.holder)
    poi, pow = books[Points].path(action.poi, action.pow)
    tcc = _name(books, action.tcc)
    right = new_lot(tcc, action.kind, action.holder, (poi, pow), valid_term(action.start, action.end), action.mw)
    moved = by_season(right, action.winter_mw)
    yield RightGranted.based_on(action, tcc=tcc, participant=action.holder, poi=poi, pow=pow, movements=moved)


@decides(RecordHolding)
def record_holding(action: RecordHolding, books: Books) -> Iterator[Event]:
    if action.kind not in KINDS:
        raise unknown("kind", action.kind, KINDS)
    term = valid_term(action.start, action.end)
    yield from meet_participant(books, action.holder)
    yield from meet_point(books, action.poi)
    yield from meet_point(books, action.pow)
    poi, pow = books[Points].path(action.poi, action.pow)
    tcc = _name(books, action.tcc)
    right = new_lot(tcc, action.kind, action.holder, (poi, pow), term, action.mw, action.hours)
    movements = by_season(right, action.winter_mw)
    require(any(each.mw for each in movements), "mw must be greater than 0 in some season of the term")
    yield HoldingRecorded.based_on(action, tcc=tcc, participant=action.holder, poi=poi, pow=pow, movements=movements)


def _name(books: Books, wanted: str | None) -> str:
    """A right that was reversed may be recorded again under its name, so that whatever names it still holds."""
    issued = books.latest(TccIssued, tcc=wanted) if wanted and books.has_tcc(wanted) else None
    reversal = books.reversal_of(issued.position) if issued else None
    if wanted and reversal:
        return wanted
    return new_tcc(books, wanted)
