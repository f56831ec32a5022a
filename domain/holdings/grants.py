"""Rights that enter the ledger from outside an auction."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from domain.core.books import Books
from domain.core.calendar import Term, season
from domain.core.errors import require, unknown
from domain.core.events import Event, Movement
from domain.holdings.actions import Grant, RecordHolding
from domain.holdings.events import HoldingRecorded, RightGranted
from domain.holdings.kinds import KINDS
from domain.network.points import meet_point
from domain.network.state import Points
from domain.participants.registration import meet_participant
from domain.participants.state import Participants


def valid_term(start: date, end: date) -> Term:
    require(start <= end, f"the term ends on {end}, before it starts on {start}")
    return Term(start, end)


def new_tcc(books: Books, wanted: str | None = None) -> str:
    """The name for a new TCC: the one asked for if it is free, or else one made from the next position."""
    if wanted is None:
        return books.fresh_name("T", books.has_tcc)
    require(not books.has_tcc(wanted), f"there is already a TCC named {wanted!r}")
    return wanted


def by_season(right: Movement, winter_mw: Decimal | None) -> tuple[Movement, ...]:
    """The right, with another quantity in Winter Capability Periods."""
    if winter_mw is None or winter_mw == right.mw:
        return (right,)
    parts = (right.within(period) for period in right.term.capability_periods())
    seasonal = (part._replace(mw=winter_mw) if season(part.start) == "winter" else part for part in parts)
    return tuple(part for part in seasonal if part.mw)


def grant(action: Grant, books: Books) -> Iterator[Event]:
    books[Participants].named(action.holder)
    poi, pow = books[Points].path(action.poi, action.pow)
    tcc, term = new_tcc(books, action.tcc), valid_term(action.start, action.end)
    right = Movement(tcc, action.kind, action.holder, action.holder, poi, pow, *term, "all", action.mw)
    yield RightGranted(
        **_issued(right),
        winter_mw=action.winter_mw,
        reducible=action.reducible,
        movements=by_season(right, action.winter_mw),
    )


def record_holding(action: RecordHolding, books: Books) -> Iterator[Event]:
    if action.kind not in KINDS:
        raise unknown("kind", action.kind, KINDS)
    term, named = valid_term(action.start, action.end), action.tcc and new_tcc(books, action.tcc)
    yield from meet_participant(books, action.holder)
    yield from meet_point(books, action.poi)
    yield from meet_point(books, action.pow)
    poi, pow = books[Points].path(action.poi, action.pow)
    tcc = named or new_tcc(books)
    right = Movement(tcc, action.kind, action.holder, action.holder, poi, pow, *term, action.hours, action.mw)
    yield HoldingRecorded(**_issued(right), movements=(right,))


def _issued(right: Movement) -> dict[str, Any]:
    fields = ("tcc", "kind", "poi", "pow", "mw", "start", "end")
    return {"participant": right.owner, **{name: getattr(right, name) for name in fields}}
