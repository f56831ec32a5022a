"""Notices that the ISO posts for all to read (19.9.6, 19.9.8)."""

from collections.abc import Iterator
from typing import Literal

from domain.auctions.state import Auctions
from domain.core.actions import Action, Input
from domain.core.books import Books
from domain.core.calendar import Hours, Term, hour_indexes
from domain.core.errors import require
from domain.core.events import Event
from domain.core.values import Day, Name, Price, Reason
from domain.holdings.grants import valid_term
from domain.notices.events import NoticeKind, NoticePosted


def unit_of(kind: NoticeKind) -> str:
    return "hours" if kind == "constrained_hours" else "MW"


class GivenItem(Input):
    element: Name
    start: Day | None = None
    end: Day | None = None
    hours: Hours = "all"
    value: Price | None = None
    note: Name | None = None


class PostNotice(Action):
    """Post a notice; posting its name again replaces it. An item's `value` is MW, or hours for constrained_hours."""

    action: Literal["post_notice"] = "post_notice"
    notice: Name
    kind: NoticeKind
    text: Reason
    auction: Name | None = None
    items: tuple[GivenItem, ...] = ()

    def decide(self, books: Books) -> Iterator[Event]:
        if self.auction and self.auction not in books[Auctions].by_name:
            books.notes.append(f"the notice {self.notice} is for the auction {self.auction}, which has not opened")
        for item in self.items:
            self._check(item)
        last = books.latest(NoticePosted, ref=self.notice)
        notice = NoticePosted(**self.own_fields(), number=last.event.number if last else 0)
        if last and notice == last.event:
            books.notes.append(f"skipped the notice {self.notice}: version {notice.number} says the same")
        else:
            yield notice.model_copy(update={"number": notice.number + 1})

    def _check(self, item: GivenItem) -> None:
        require((item.start is None) == (item.end is None), f"{item.element}: give both start and end, or neither")
        term: Term | None = valid_term(item.start, item.end) if item.start and item.end else None
        if self.kind == "outage_schedule":
            require(term, f"{item.element}: an outage needs its start and end (19.9.8.4)")
        elif self.kind not in ("dispute_procedure", "general"):
            require(item.value is not None, f"{item.element}: give its value, in {unit_of(self.kind)}")
        if self.kind == "constrained_hours" and item.value:
            require(item.value > 0, f"{item.element}: a count of hours cannot be negative")
            if term:
                most = sum(len(hour_indexes(day, item.hours)) for day in term.days())
                require(item.value <= most, f"{item.element}: {term} has only {most} such hours, not {item.value}")
