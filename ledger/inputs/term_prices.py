"""Turns a price per hour, day, month or year into one for a TCC's whole term."""

from collections.abc import Callable
from decimal import Decimal

from domain.core.calendar import DAY, Hours, Term, hour_indexes
from ledger.inputs.problems import Unreadable


def _hours(term: Term, hours: Hours) -> int:
    return sum(len(hour_indexes(day, hours)) for day in term.days())


def _months(term: Term, hours: Hours) -> int:
    if term.start.day != 1 or (term.end + DAY).day != 1:
        raise Unreadable("the price is per month or year, but the term is not whole months; give it for the term")
    return (term.end.year - term.start.year) * 12 + term.end.month - term.start.month + 1


def _years(term: Term, hours: Hours) -> Decimal:
    months = _months(term, hours)
    if months % 3:
        raise Unreadable("the price is per year, but the term is not whole quarters; give it for the term")
    return Decimal(months) / 12


PERIODS_IN_TERM: dict[str, Callable[[Term, Hours], int | Decimal]] = {
    "per MWh": _hours,
    "per day": lambda term, hours: term.day_count,
    "per month": _months,
    "per year": _years,
}
