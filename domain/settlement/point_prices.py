"""What becomes of Day-Ahead prices when two points turn out to be one, or one turns out to be two."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from domain.core.api import Books, Event, Record, month_of
from domain.core.calendar import hours_of
from domain.network.state import Points
from domain.settlement.events import DayAheadPricesRecorded, Hourly
from domain.settlement.prices import DayPrices, overlaid, priced_days, prices_on
from domain.settlement.recording import require_final_rents_unchanged
from domain.settlement.state import Months


def days_with_prices(books: Books) -> list[date]:
    return sorted(set(priced_days(books).values()))


def settled_prices_that_differ(books: Books, one: str, other: str) -> Iterator[str]:
    """A merger keeps the later of two prices for an hour, and so would revise a settled month unseen."""
    for day in days_with_prices(books):
        if month_of(day) in books[Months].settled:
            known = prices_on(books, day).congestion
            first, second = known.get(one), known.get(other)
            if first and second and overlaid(first, second) != overlaid(second, first):
                names = " and ".join(map(books[Points].name, (one, other)))
                yield f"{names} have different prices on {day}; if they are one point, register_point with a reason"
                return


def divided(books: Books, keys: Sequence[str], own_key: str, named_at: int) -> Iterator[tuple[DayPrices, DayPrices]]:
    """Give, for each day that needs it, the prices that came by one name of a point, and those that came by its PTID.

    The point's key is the first of `keys`, and the others were merged into it.
    """

    def is_own(record: Record[DayAheadPricesRecorded], key: str) -> bool:
        return key == own_key and key not in record.event.by_ptid and record.position > named_at

    for day in days_with_prices(books):
        if own_key in keys and _recorded_under(books, day, keys):
            others = prices_on(books, day, counts=lambda record, key: not is_own(record, key))
            if len(keys) > 1 or keys[0] in others.congestion:
                yield prices_on(books, day, counts=is_own), others


def merged_prices(books: Books, point: str, holder: str, reason: str) -> Iterator[Event]:
    """Before a point is merged with the holder of its right PTID, that PTID's prices take the place of its own."""
    for day in days_with_prices(books):
        if _recorded_under(books, day, [point]) and holder in (known := prices_on(books, day)).congestion:
            known.congestion[holder] = overlaid(known.congestion.get(point), known.congestion[holder])
            yield from restated({point: (DayPrices(day, known.decimals), point), holder: (known, holder)}, reason)


def _recorded_under(books: Books, day: date, keys: Sequence[str]) -> bool:
    recorded = books.records(DayAheadPricesRecorded, ref=day.isoformat())
    return any(key in each.event.congestion for each in recorded for key in keys)


def restated(given: Mapping[str, tuple[DayPrices, str]], reason: str) -> Iterator[Event]:
    """Give each key the prices that some point has in one day's `DayPrices`, in place of whatever it had."""
    day, decimals = next((prices.day, prices.decimals) for prices, _ in given.values())
    no_hours: dict[str, Hourly] = {key: [None] * len(hours_of(day)) for key in given}
    withdrawal = DayAheadPricesRecorded(
        day=day,
        decimals=decimals,
        congestion=no_hours,
        losses=no_hours,
        source="register_point",
        digest="",
        reason=reason,
    )
    yield withdrawal
    congestion = {key: prices.congestion[point] for key, (prices, point) in given.items() if point in prices.congestion}
    losses = {key: prices.losses[point] for key, (prices, point) in given.items() if point in prices.losses}
    if congestion:
        yield DayAheadPricesRecorded.based_on(withdrawal, congestion=congestion, losses=losses)


def require_final_prices_kept(before: Books, books: Books) -> None:
    for day in days_with_prices(books):
        if month_of(day) in books[Months].final:
            old, new = prices_on(before, day), prices_on(books, day)
            was = before[Points].current
            revised = {key for key in books[Points].by_key if new.congestion.get(key) != old.congestion.get(was(key))}
            require_final_rents_unchanged(books, day, revised)
