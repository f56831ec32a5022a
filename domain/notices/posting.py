"""Notices that the ISO posts for all to read (19.9.6, 19.9.8)."""

from collections.abc import Iterator

from domain.auctions.state import Auctions
from domain.core.api import Books, Event, Term, decides, require
from domain.core.calendar import hour_indexes
from domain.holdings.grants import valid_term
from domain.notices.actions import GivenItem, PostNotice
from domain.notices.events import NoticeKind, NoticePosted


def unit_of(kind: NoticeKind) -> str:
    return "hours" if kind == "constrained_hours" else "MW"


@decides(PostNotice)
def post_notice(action: PostNotice, books: Books) -> Iterator[Event]:
    if action.auction and action.auction not in books[Auctions].by_name:
        books.notes.append(f"the notice {action.notice} is for the auction {action.auction}, which has not opened")
    for item in action.items:
        _check_item(action.kind, item)
    last = books.latest(NoticePosted, ref=action.notice)
    notice = NoticePosted(**action.own_fields(), number=last.event.number if last else 0)
    if last and notice == last.event:
        books.notes.append(f"skipped the notice {action.notice}: version {notice.number} says the same")
    else:
        yield notice.model_copy(update={"number": notice.number + 1})


def _check_item(kind: NoticeKind, item: GivenItem) -> None:
    require((item.start is None) == (item.end is None), f"{item.element}: give both start and end, or neither")
    term: Term | None = valid_term(item.start, item.end) if item.start and item.end else None
    if kind == "outage_schedule":
        require(term, f"{item.element}: an outage needs its start and end (19.9.8.4)")
    elif kind not in ("dispute_procedure", "general"):
        require(item.value is not None, f"{item.element}: give its value, in {unit_of(kind)}")
    if kind == "constrained_hours" and item.value:
        require(item.value > 0, f"{item.element}: a count of hours cannot be negative")
        if term:
            most = sum(len(hour_indexes(day, item.hours)) for day in term.days())
            require(item.value <= most, f"{item.element}: {term} has only {most} such hours, not {item.value}")
