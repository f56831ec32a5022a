"""What each subject needs to explain its own events."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import KW_ONLY, dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, Self

from domain.core.books import Books
from domain.core.events import Event, Posting, Record
from domain.core.inventory import Function, marking
from domain.core.messages import Piece


@dataclass(frozen=True)
class Review:
    """A review is one recorded event under examination, with the books before and after it."""

    record: Record[Any]
    ledger: Books
    """This is the whole ledger, with what came after the event."""
    books_as_of: Callable[[int], Books]

    @cached_property
    def before(self) -> Books:
        """These are the books as the rule saw them."""
        books = self.books_as_of(self.record.position - 1)
        books.at = self.record.at
        return books

    def of(self, position: int) -> Self:
        return replace(self, record=self.ledger.record(position))


class HourWorking(NamedTuple):
    """This is one hour of a rent or an outage charge. The amount is unrounded, and is what the holder is paid."""

    hour: datetime
    path: str
    mw: Decimal
    poi_congestion: Decimal
    pow_congestion: Decimal
    amount: Decimal


@dataclass(frozen=True)
class Remark(Piece):
    """A remark is a line of an explanation that cites events, or that not everybody may read."""

    _: KW_ONLY
    cites: Collection[int] = ()
    """These are the positions of the events that it is about."""
    only_for: Collection[str] | None = None
    """If this is given, only staff and these participants may read it."""
    network: bool = False
    """Network data is for staff, and for participants under a non-disclosure agreement."""
    detail: bool = False
    """A detail is shown on request."""
    hours: Collection[HourWorking] | None = None
    """If this is given, the remark only puts hourly figures into words, and a table can take its place."""


# A line that is no remark may be read by anyone who may see the event, with other participants' names masked.
Line = str | Remark

# An explainer gives the arithmetic behind one of an event's postings, or behind the event as a whole.
Explainer = Callable[[Any, Review, Posting | None], Iterable[Line]]


def explains(*kinds: type[Event]) -> Callable[[Function], Function]:
    """Mark the explainer of some classes of event, and of their subclasses."""
    return marking("explains", *kinds)


def workings(review: Review, posting: Posting | None) -> Iterable[Line]:
    """Explain an event with the explainer of its class, or else with that of its nearest base class."""
    event = review.record.event
    explainers = review.ledger.rules.explanations
    for kind in type(event).__mro__:
        if kind in explainers:
            return explainers[kind](event, review, posting)
    return ()
