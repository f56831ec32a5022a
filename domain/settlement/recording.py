"""Recording a day's Day-Ahead prices, and correcting them."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from domain.core.action_dates import require_not_before_input
from domain.core.api import Books, Event, Record, Refused, Term, decides, month_of, require, undoes
from domain.core.calendar import hours_of
from domain.network.points import meet_point
from domain.network.state import Points
from domain.settlement.actions import PointPrices, RecordPrices, WithdrawPrices
from domain.settlement.events import DayAheadPricesRecorded, Hourly, has_prices
from domain.settlement.prices import DayPrices, overlaid, priced_days, prices_on, shifted
from domain.settlement.state import Months


class ChangedPrices(NamedTuple):
    """These say how one component of the given prices differs from what is recorded."""

    to_record: dict[str, Hourly]
    """These points have a new or a revised hour."""
    revisions: dict[str, str]
    """These points have a revised hour. The text describes the first."""


@decides(RecordPrices)
def record_prices(action: RecordPrices, books: Books) -> Iterator[Event]:
    for each in action.points:
        _require_every_hour(action.day, each)
        yield from meet_point(books, each.point, each.ptid)
    given = _by_point(books[Points], action)
    known = prices_on(books, action.day)
    known.refine(action.decimals)
    places = known.decimals - action.decimals
    congestion = _changed(known, known.congestion, {point: each.congestion for point, each in given.items()}, places)
    losses = _changed(known, known.losses, {point: each.losses for point, each in given.items()}, places)
    revisions = congestion.revisions or losses.revisions
    if revisions:
        _require_reason(books, action, revisions)
        require_not_before_input(books, books.record(known.positions[0]))
        require_final_rents_unchanged(books, action.day, congestion.revisions)
    if congestion.to_record or losses.to_record:
        yield DayAheadPricesRecorded.based_on(
            action,
            congestion=congestion.to_record,
            losses=losses.to_record,
            by_ptid=tuple(key for key in congestion.to_record if _is_found_by_ptid(books[Points], key, given[key])),
            reason=action.correct if revisions else None,
        )


@decides(WithdrawPrices)
def withdraw_prices(action: WithdrawPrices, books: Books) -> Iterator[Event]:
    term = Term(action.start, action.end or action.start)
    require(term.start <= term.end, f"the start {term.start} is after the end {term.end}")
    points = {books[Points].key(name) for name in action.points}
    position = books.position
    for day in sorted(set(priced_days(books).values())):
        if term.start <= day <= term.end:
            yield from _withdrawal(books, prices_on(books, day), points, action.reason)
    require(books.position > position, f"no such prices are recorded from {term}", "unknown_name")


@undoes(DayAheadPricesRecorded)
def prices_are_not_reversed(record: Record[DayAheadPricesRecorded], books: Books, reason: str) -> Iterator[Event]:
    way_on = "replace them with record_prices (`import prices --correct REASON`), or use withdraw_prices"
    raise Refused(f"the prices of {record.event.day} are not corrected by reversal: {way_on}", code="not_permitted")


def _withdrawal(books: Books, known: DayPrices, points: Collection[str], reason: str) -> Iterator[Event]:
    no_hours: Hourly = [None] * len(hours_of(known.day))
    congestion = {point: no_hours for point in known.congestion if not points or point in points}
    if not congestion:
        return
    require_not_before_input(books, books.record(known.positions[0]))
    require_final_rents_unchanged(books, known.day, congestion)
    yield DayAheadPricesRecorded(
        day=known.day,
        decimals=known.decimals,
        congestion=congestion,
        losses={point: no_hours for point in known.losses if point in congestion},
        source="withdraw_prices",
        digest="",
        reason=reason,
    )


def _require_every_hour(day: date, given: PointPrices) -> None:
    require(given.point or given.ptid, "each price needs a point or a PTID")
    hour_count = len(hours_of(day))
    if len(given.congestion) != hour_count or len(given.losses) not in (0, hour_count):
        raise Refused(f"{day} has {hour_count} hours, but {given.point or given.ptid} has another number of prices")


def _by_point(points: Points, action: RecordPrices) -> dict[str, PointPrices]:
    given = {points.ptids.get(each.ptid or "") or points.key(each.point or ""): each for each in action.points}
    problem = f"a point has two sets of prices on {action.day}, under two of its names"
    require(len(given) == len(action.points), problem, "duplicate")
    return given


def _is_found_by_ptid(points: Points, key: str, given: PointPrices) -> bool:
    name = points.by_key[key].name
    return name is not None and name.casefold() != (given.point or "").casefold()


def _changed(known: DayPrices, recorded: dict[str, Hourly], given: dict[str, Hourly], places: int) -> ChangedPrices:
    changed = ChangedPrices(to_record={}, revisions={})
    for point, hourly in given.items():
        if not has_prices(hourly):
            continue
        old = recorded.get(point)
        new = overlaid(old, shifted(hourly, places))
        if new == old:
            continue
        changed.to_record[point] = hourly
        if old and (revision := _first_revision(known, old, new)):
            changed.revisions[point] = revision
    return changed


def _first_revision(known: DayPrices, old: Hourly, new: Hourly) -> str | None:
    for hour, before, after in zip(hours_of(known.day), old, new, strict=True):
        if before is not None and after is not None and before != after:
            return f"at {hour:%H:%M}, from {known.dollars(before)} to {known.dollars(after)}"
    return None


def _require_reason(books: Books, action: RecordPrices, revisions: dict[str, str]) -> None:
    point, revision = next(iter(revisions.items()))
    require(
        action.correct,
        f"this changes recorded prices of {len(revisions)} point(s) on {action.day}, such as "
        f"{books[Points].name(point)} {revision}; to revise them, give --correct REASON",
        "duplicate",
    )


def require_final_rents_unchanged(books: Books, day: date, revised_points: Collection[str]) -> None:
    month = month_of(day)
    if month not in books[Months].final:
        return
    for lot in books.rules.lots_settled_at_day_ahead_prices(books, day):
        if lot.poi in revised_points or lot.pow in revised_points:
            problem = f"{month} is final, and these prices would change the rent of {lot.tcc} (19.9.6)"
            raise Refused(problem, code="final")
