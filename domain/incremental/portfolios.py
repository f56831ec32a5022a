"""Arithmetic on sets of lots."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from domain.core.api import Movement, Season, Term, season
from domain.holdings.lots import net


def during(held: Iterable[Movement], term: Term) -> list[Movement]:
    return [lot.within(term) for lot in held if lot.term.overlap(term)]


def since(held: Iterable[Movement], first_day: date) -> list[Movement]:
    return during(held, Term(first_day, date.max))


def removed(held: Iterable[Movement]) -> tuple[Movement, ...]:
    return tuple(lot.reversed() for lot in held)


def given_to(held: Iterable[Movement], party: str) -> list[Movement]:
    return net(lot._replace(owner=party, primary_holder=party) for lot in held)


def beyond(wanted: Iterable[Movement], held: Iterable[Movement]) -> list[Movement]:
    """Give what is wanted and not held."""
    return [lot for lot in net([*wanted, *removed(held)]) if lot.mw > 0]


def common(wanted: Sequence[Movement], held: Iterable[Movement]) -> list[Movement]:
    return beyond(wanted, beyond(wanted, held))


def seasonal(right: Movement, mw: dict[Season, Decimal]) -> list[Movement]:
    periods = right.term.capability_periods() if right.start <= right.end else []
    return net(right.within(period)._replace(mw=mw[season(period.start)]) for period in periods)
