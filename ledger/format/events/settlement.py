"""The stored events of Day-Ahead prices, Congestion Rent and months."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.format.events.core import ZERO, Entry, Event


class DayAheadPricesRecorded(Event):
    day: date
    decimals: int
    congestion: Mapping[str, tuple[int | None, ...]]
    losses: Mapping[str, tuple[int | None, ...]] = {}
    by_ptid: tuple[str, ...] = ()
    source: str
    digest: str
    reason: str | None = None
    layout = {"announced": "day decimals congestion losses source digest", "staff": "reason by_ptid"}


class MonthEntry(Entry):
    month: str
    participant: str
    tcc: str
    total: Decimal
    settled_before: Decimal = ZERO


class RentSettled(MonthEntry):
    layout = {"own": "month participant tcc total settled_before"}


class MonthSettled(Event):
    month: str
    entry_count: int
    reason: str | None = None
    rulebook: int = 1
    layout = {"announced": "month", "staff": "entry_count reason"}


class MonthFinalized(Event):
    month: str
    rulebook: int = 1
    layout = {"announced": "month"}
