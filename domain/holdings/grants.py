"""Rights that enter the ledger from outside an auction."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import Hours, Term, season
from domain.core.errors import require, unknown
from domain.core.events import Event, Movement
from domain.core.values import Day, Mw, MwOrZero, Name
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


class Grant(Action):
    """Record a grandfathered right, ETCNL, an Original Residual TCC, or capacity withheld from Centralized auctions."""

    action: Literal["grant"] = "grant"
    holder: Name
    kind: Literal["grandfathered_tcc", "grandfathered_right", "etcnl", "original_residual", "withheld"]
    poi: Name
    pow: Name
    mw: Mw
    start: Day
    end: Day
    tcc: Name | None = None
    winter_mw: MwOrZero | None = None
    reducible: bool = False

    def decide(self, books: Books) -> Iterator[Event]:
        books[Participants].named(self.holder)
        poi, pow = books[Points].path(self.poi, self.pow)
        tcc, term = new_tcc(books, self.tcc), valid_term(self.start, self.end)
        right = Movement(tcc, self.kind, self.holder, self.holder, poi, pow, *term, "all", self.mw)
        yield RightGranted(
            **_issued(right),
            winter_mw=self.winter_mw,
            reducible=self.reducible,
            movements=by_season(right, self.winter_mw),
        )


class RecordHolding(Action):
    """Record a TCC acquired elsewhere, registering its holder and points if they are new."""

    action: Literal["record_holding"] = "record_holding"
    holder: Name
    poi: Name
    pow: Name
    mw: Mw
    start: Day
    end: Day
    tcc: Name | None = None
    kind: Name = "acquired"
    hours: Hours = "all"

    def decide(self, books: Books) -> Iterator[Event]:
        if self.kind not in KINDS:
            raise unknown("kind", self.kind, KINDS)
        term, named = valid_term(self.start, self.end), self.tcc and new_tcc(books, self.tcc)
        yield from meet_participant(books, self.holder)
        yield from meet_point(books, self.poi)
        yield from meet_point(books, self.pow)
        poi, pow = books[Points].path(self.poi, self.pow)
        tcc = named or new_tcc(books)
        right = Movement(tcc, self.kind, self.holder, self.holder, poi, pow, *term, self.hours, self.mw)
        yield HoldingRecorded(**_issued(right), movements=(right,))


def _issued(right: Movement) -> dict[str, Any]:
    fields = ("tcc", "kind", "poi", "pow", "mw", "start", "end")
    return {"participant": right.owner, **{name: getattr(right, name) for name in fields}}
