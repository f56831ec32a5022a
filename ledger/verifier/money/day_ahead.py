"""Day-Ahead prices are inputs. This check holds only that they are whole days, and are never revised in silence."""

from decimal import Decimal

from ledger.verifier.books.points import Points
from ledger.verifier.books.prices import Prices
from ledger.verifier.calendar import hours_of
from ledger.verifier.events import Event
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault


def day_of_prices(event: Event, state: State) -> Findings:
    """Each day's prices are for its own 23, 24 or 25 hours, and each revision of them gives a reason."""
    count, points, prices = len(hours_of(event.day)), state[Points].by_key, state[Prices]
    for point, hourly in (*event.congestion.items(), *event.losses.items()):
        if len(hourly) != count or point not in points:
            yield fault(f"{point} should be a registered point, with {count} prices on {event.day}")
            return
    if prices.has_day(event.day) and not event.reason:
        for point, hourly in event.congestion.items():
            for old, units in zip(prices.hourly(point, event.day), hourly, strict=True):
                if old is not None and units is not None and old != Decimal(units).scaleb(-event.decimals):
                    yield fault(f"it revises the prices of {point} on {event.day}, and gives no reason")
                    return
