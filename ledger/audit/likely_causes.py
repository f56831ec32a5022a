"""Why an invoice's amount may differ from the ledger's. Each guess is one that gives the invoiced amount exactly."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from domain.core.api import Books, counted
from domain.core.money import CENT, ZERO, cents, tidy
from domain.settlement.congestion import Congestion
from domain.settlement.events import DayAheadPricesRecorded
from domain.settlement.rents import Rent, rents

TENTH_MW = Decimal("0.1")


class Mismatch(NamedTuple):
    invoiced: Decimal
    ledger: Decimal
    rents: Sequence[Rent]
    """These are the runs of days that make up the ledger's amount."""


class Guesser:
    """This guesses at the mismatches of one month."""

    def __init__(self, books: Books, congestion: Congestion) -> None:
        self._congestion = congestion
        days = (str(day) for day in congestion.term.days())
        recorded = (each for day in days for each in books.records(DayAheadPricesRecorded, ref=day))
        corrections = sorted((each for each in recorded if each.event.reason), key=lambda each: each.position)
        # The days of one corrected file are one correction.
        first_days = {(each.event.digest, each.event.reason): each for each in reversed(corrections)}
        self._corrections = list(first_days.values())
        self._congestion_before = cache(lambda position: Congestion(books.as_of(position - 1), congestion.term))

    def likely_cause(self, mismatch: Mismatch) -> str | None:
        guesses = (_other_sign, _rounding, self._prices_since_corrected, _other_mw, self._hours_left_out)
        return next((cause for guess in guesses if (cause := guess(mismatch))), None)

    def _prices_since_corrected(self, mismatch: Mismatch) -> str | None:
        lots = [rent.lot for rent in mismatch.rents]
        for correction in self._corrections:
            position = correction.position
            if sum(rent.amount for rent in rents(self._congestion_before(position), lots)) == mismatch.invoiced:
                return f"the invoice predates the price correction at position {position}: {correction.event.reason}"
        return None

    def _hours_left_out(self, mismatch: Mismatch) -> str | None:
        """Look for one hour, or a run of whole days, whose rent is the difference."""
        rent_by_hour: defaultdict[datetime, Decimal] = defaultdict(Decimal)
        for lot in (rent.lot for rent in mismatch.rents):
            for each in self._congestion.hourly(lot.poi, lot.pow, lot.term, lot.hours):
                if each.poi is not None and each.pow is not None:
                    rent_by_hour[each.hour] += lot.mw * (each.pow - each.poi)
        missing = mismatch.ledger - mismatch.invoiced
        rent_by_day: defaultdict[date, Decimal] = defaultdict(Decimal)
        for hour, rent in sorted(rent_by_hour.items()):
            rent_by_day[hour.date()] += rent
        days = list(rent_by_day)
        for first, day in enumerate(days):
            totals = accumulate(rent_by_day[each] for each in days[first:])
            for last_day, total in zip(days[first:], totals, strict=True):
                if rent_by_day[day] and abs(total - missing) <= CENT:
                    span = day if last_day == day else f"{day} to {last_day}"
                    return f"the invoice may be missing the hours of {span}"
        hours = [hour for hour, rent in rent_by_hour.items() if abs(rent - missing) <= CENT]
        if hours:
            others = f", or one of {counted(len(hours) - 1, 'other')} like it" if len(hours) > 1 else ""
            return f"the invoice may be missing the hour from {hours[0]:%Y-%m-%d %H:%M%z}{others}"
        return None


def _other_sign(mismatch: Mismatch) -> str | None:
    return "the invoice has the opposite sign" if mismatch.invoiced == -mismatch.ledger else None


def _rounding(mismatch: Mismatch) -> str | None:
    """Rounding each run of days apart moves an amount by at most a cent for each."""
    within_rounding = abs(mismatch.invoiced - mismatch.ledger) <= CENT * len(mismatch.rents)
    return "rounding" if within_rounding else None


def _other_mw(mismatch: Mismatch) -> str | None:
    per_mw = {rent.congestion.per_mw for rent in mismatch.rents}
    if len(per_mw) != 1 or per_mw == {ZERO}:
        return None
    (rent_per_mw,) = per_mw
    invoiced_mw = (mismatch.invoiced / rent_per_mw).quantize(TENTH_MW)
    if invoiced_mw <= 0 or cents(invoiced_mw * rent_per_mw) != mismatch.invoiced:
        return None
    held_mw = sum((rent.lot.mw for rent in mismatch.rents), ZERO)
    return f"the invoice is for {tidy(invoiced_mw)} MW, and the ledger has {tidy(held_mw)} MW"
