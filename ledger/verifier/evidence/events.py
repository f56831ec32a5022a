"""Opened events as the checks read them.

The reader's own events and the market's keep their types, and have only the reader's movements and postings.
What is posted of other parties comes under the types below, so that no check can take it for a whole event.
"""

from collections import deque
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import cache, lru_cache
from typing import Literal

from msgspec import ValidationError, convert

from ledger.format import events
from ledger.format.errors import BadFormat
from ledger.format.parts import OWNER_MARK, SHARED_LISTS, WITH_FIRST_PART, layout_of
from ledger.format.reading import EVENT_TYPES, partly_open
from ledger.format.signed_files import Damaged, Opened
from ledger.format.signed_lines import Injections


class Posted(events.Event):
    side: Literal["buy", "sell"]
    auction: str
    round: str
    poi: str
    pow: str
    mw: Decimal
    start: date
    end: date
    price: Decimal


class PostedOrder(Posted):
    """Another party's bid or offer, without its name."""


class SealedOrder(events.Event):
    side: Literal["buy", "sell"]


class AmongAwards:
    """It may come among a round's entries."""

    __slots__ = ()


class PostedAward(Posted, AmongAwards):
    result: int


class OwnShare(events.Entry, AmongAwards):
    """The reader's MW or money in an event of other parties."""


class UnknownEvent(events.Event, AmongAwards):
    name: str


class OpenedClearing(events.RoundCleared):
    closed_notes: int = 0
    """How many of its notes on other parties' orders are closed."""
    fixed_injections: list[Injections] | None = None


def as_checked(history: Iterator[Opened], reader: str | None) -> Iterator[events.Event]:
    for opened in history:
        try:
            yield from _as_checked(opened, reader)
        except (BadFormat, AttributeError, TypeError) as error:
            # If the lines do not lead to the signed root, the rest of the file says so, and that matters more.
            deque(history, maxlen=0)
            raise Damaged(f"event {opened.position} cannot be read ({error})") from None


def _as_checked(opened: Opened, reader: str | None) -> Iterator[events.Event]:
    kind, data = EVENT_TYPES.get(opened.type), opened.fields
    if kind is None:
        yield UnknownEvent(position=opened.position, name=opened.type)
        if any(name in data for name in SHARED_LISTS):
            yield _stand_in(OwnShare, opened)
    # A termination can bar the reader's bids, and a correction can turn another's order into the reader's.
    elif opened.names(reader) or kind in (events.IncrementalTerminated, events.BidCorrected):
        yield _as_its_own_type(kind, opened)
    elif issubclass(kind, events.BidSubmitted | events.Offer):
        yield _stand_in(
            PostedOrder if data else SealedOrder, opened, side="buy" if kind is events.BidSubmitted else "sell"
        )
    elif any(name in data for name in SHARED_LISTS):
        yield _stand_in(OwnShare, opened)
    elif kind is events.TccAwarded and data:
        yield _stand_in(PostedAward, opened)
    elif "own" not in kind.layout:
        yield _as_its_own_type(kind, opened)


def _stand_in(kind: type[events.Event], opened: Opened, **more: str) -> events.Event:
    data = {name: opened.fields[name] for name in _data_fields(kind) & opened.fields.keys()}
    return partly_open(kind, data | more, NEVER_OPEN | {"at"}, position=opened.position)


def _as_its_own_type(kind: type[events.Event], opened: Opened) -> events.Event:
    data, layout = dict(opened.fields), layout_of(opened.type)
    count = len(layout.circles)
    closed = _closed_fields(kind, (*opened.is_open, *[False] * count)[:count])
    at = data.pop("at", None)
    for name in data.keys() & set(layout.by_bid):
        # Only the reader's entries are open, and it knows its bids by the names that it chose.
        data[name] = {bid.partition(OWNER_MARK)[0]: value for bid, value in data[name].items()} | data[name]
    if kind is events.RoundCleared:
        kind = OpenedClearing
        data |= {"closed_notes": opened.is_open[count:].count(False), "fixed_injections": opened.fixed}
    stamp = {} if "at" in closed else {"at": _moment(at)}
    return partly_open(kind, data, closed, position=opened.position, **stamp)


NEVER_OPEN = frozenset({"recorded_at", "actor"})


@cache
def _closed_fields(kind: type[events.Event], is_open: tuple[bool, ...]) -> frozenset[str]:
    """A field that is closed must not be read as its default."""
    shown = [circle for circle, each in zip(layout_of(kind.__name__).circles, is_open, strict=True) if each]
    opened = {
        name.partition(".")[0] for circle in (*shown, "each_bidder") for name in kind.layout.get(circle, "").split()
    }
    closed = [name for circle in kind.layout.keys() - {*shown, "each_bidder"} for name in kind.layout[circle].split()]
    return NEVER_OPEN.union(
        closed,
        _data_fields(kind) - {*opened, *SHARED_LISTS, "rulebook"},
        () if is_open and is_open[0] else WITH_FIRST_PART,
    )


@cache
def _data_fields(kind: type[events.Event]) -> frozenset[str]:
    return frozenset(kind.__struct_fields__) - frozenset(events.Event.__struct_fields__)


@lru_cache(maxsize=256)
def _moment(text: str) -> datetime:
    try:
        return convert(text, events.Moment)
    except ValidationError as error:
        raise BadFormat(str(error)) from None
