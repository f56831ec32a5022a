"""Opened events as the checks read them.

The reader's own events and the market's keep their types, and have only the reader's movements and postings.
What is posted of other parties comes under the types below, so that no check can take it for a whole event.
"""

from collections.abc import Iterable, Iterator
from functools import cache

from ledger.format.parts import OWNER_MARK, SHARED_LISTS, WITH_FIRST_PART, layout_of
from ledger.format.policy import POLICY
from ledger.format.signed_files import Damaged, Opened
from ledger.verifier.events import Event

POSTED_ORDER, SEALED_ORDER, POSTED_AWARD = "PostedOrder", "SealedOrder", "PostedAward"
# The reader's MW or money in an event of other parties.
SHARE = "Share"

SIDES = {"BidSubmitted": "buy", "TccOffered": "sell", "TccReleased": "sell"}
NEVER_OPEN = ("recorded_at", "actor")


def as_checked(events: Iterable[Opened], reader: str | None) -> Iterator[Event]:
    for opened in events:
        try:
            event = _as_checked(opened, reader)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise Damaged(f"event {opened.position} cannot be read ({type(error).__name__}: {error})") from None
        if event:
            yield event


def _as_checked(opened: Opened, reader: str | None) -> Event | None:
    kind, data = opened.type, opened.fields
    # A termination can bar the reader's bids, and a correction can turn another's order into the reader's.
    if opened.names(reader) or kind in ("IncrementalTerminated", "BidCorrected"):
        return _event(opened, kind)
    if kind in SIDES:
        return _bare(opened, POSTED_ORDER if data else SEALED_ORDER, data | {"side": SIDES[kind]})
    if any(name in data for name in SHARED_LISTS):
        return _bare(opened, SHARE, {name: data[name] for name in SHARED_LISTS if name in data})
    if kind == "TccAwarded" and data:
        return _bare(opened, POSTED_AWARD, data)
    if "own" not in POLICY.get(kind, ()):
        return _event(opened, kind)
    return None


def _bare(opened: Opened, kind: str, data: dict[str, object]) -> Event:
    data.pop("at", None)
    return Event({"position": opened.position, "type": kind, "data": data}, ("at", *NEVER_OPEN))


def _event(opened: Opened, kind: str) -> Event:
    data, layout = dict(opened.fields), layout_of(kind)
    count = len(layout.circles)
    is_open = (*opened.is_open, *[False] * count)[:count]
    body = {"position": opened.position, "type": kind, "at": data.pop("at", None), "data": data}
    for name in data.keys() & set(layout.by_bid):
        # Only the reader's entries are open, and it knows its bids by the names that it chose.
        data[name] = {bid.partition(OWNER_MARK)[0]: value for bid, value in data[name].items()} | data[name]
    if layout.by_bid:
        data |= {"closed_remarks": opened.is_open[count:].count(False), "fixed_injections": opened.fixed}
    return Event(body, _closed_fields(kind, is_open))


@cache
def _closed_fields(kind: str, is_open: tuple[bool, ...]) -> list[str]:
    """A field that is closed must not be read as its default."""
    row = POLICY.get(kind, {})
    closed = [row[circle] for circle, shown in zip(layout_of(kind).circles, is_open, strict=True) if not shown]
    with_first_part = () if is_open and is_open[0] else WITH_FIRST_PART
    return [*" ".join([*closed, row.get("staff", "")]).split(), *with_first_part, *NEVER_OPEN]
