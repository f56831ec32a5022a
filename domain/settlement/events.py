"""Prices, rents and the state of each month."""

from datetime import date
from decimal import Decimal

from domain.core.api import INPUT, ZERO, Entry, Event, counted, dollars

Hourly = list[int | None]


def has_prices(hourly: Hourly) -> bool:
    return any(units is not None for units in hourly)


def month_scope(month: str) -> str:
    return f"month {month}"


class DayAheadPricesRecorded(Event):
    """A day's hourly prices are recorded, as dollars x 10^decimals. Hours that are not null replace earlier ones.

    A point whose every hour is null has its prices withdrawn.
    """

    made_again_as = INPUT

    ref_field = "day"

    day: date
    decimals: int
    congestion: dict[str, Hourly]
    """LBMP = energy + losses + congestion, so the sign is the opposite of that in NYISO's files."""
    losses: dict[str, Hourly] = {}
    by_ptid: tuple[str, ...] = ()
    """These points have names, but the file gave none or another. Their prices follow the PTID, if that was wrong."""
    source: str
    digest: str
    reason: str | None = None

    def summary(self) -> str:
        if self.congestion and not any(map(has_prices, self.congestion.values())):
            points = counted(len(self.congestion), "point")
            return f"Day-Ahead prices of {self.day} at {points} were withdrawn: {self.reason}"
        correction = f" (correction: {self.reason})" if self.reason else ""
        return f"Day-Ahead prices of {self.day} at {len(self.congestion)} points, from {self.source}{correction}"


class MonthEntry(Entry):
    """This entry brings one participant's charge on one TCC for a month up to date."""

    made_again_as = ("rent",)

    month: str
    participant: str
    tcc: str
    total: Decimal
    """Like any amount, this is what the ISO owes, so a charge is negative."""
    settled_before: Decimal = ZERO


class RentSettled(MonthEntry):
    def summary(self) -> str:
        difference = f", of which {dollars(self.settled_before)} was settled before" if self.settled_before else ""
        return (
            f"{self.participant}'s Congestion Rent on {self.tcc} for {self.month} is {dollars(self.total)}{difference}"
        )


class MonthSettled(Event):
    made_again_as = ("rent",)
    ref_field = "month"

    month: str
    entry_count: int
    """So many of the events just before this one belong to the settlement."""
    reason: str | None = None
    """Only a resettlement has a reason."""
    edition: int = 1
    """From rulebook 2, an outage charge stays with the Expander when it assigns TCCs to a party that is exempt."""

    def summary(self) -> str:
        entries = counted(self.entry_count, "entry", "entries")
        if self.reason:
            return f"{self.month} was resettled with {entries}: {self.reason}"
        return f"{self.month} was settled with {entries}"


class MonthFinalized(Event):
    ends_period_of = "month"
    made_again_as = INPUT
    ref_field = "month"
    mended_by = ("retire",)

    month: str
    edition: int = 1
    """From rulebook 2, a month waits for its disputes, and for any default that would take TCCs out of it."""

    def summary(self) -> str:
        return f"{self.month} is final"

    def finalizes(self) -> str:
        return month_scope(self.month)
