"""Marking the rest of a TCC's term to the latest auction prices that cover it."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.events import RoundPriced
from domain.auctions.state import Auctions
from domain.core.api import CLASSES, DAY, ZERO, Books, Hours, Movement, Term
from domain.network.state import Points
from projections.valuation.trades import day_cleared, had_happened


class PricedPeriod(NamedTuple):
    source: str
    term: Term
    hours: Hours
    by_point: dict[str, Decimal]


class Mark(NamedTuple):
    value: Decimal
    sources: list[str]


def prorated_price(price: Decimal, period: Term, part: Term) -> Decimal:
    """A part of a priced period is worth its share of the days."""
    return price * part.day_count / period.day_count


class AuctionPrices:
    """These are the prices in force of every round that had cleared by a day, the latest first."""

    def __init__(self, books: Books, on: date) -> None:
        dated = sorted(_priced_periods(books, on), key=lambda each: each[0], reverse=True)
        self._periods = [period for _, period in dated]

    def mark(self, lot: Movement) -> Mark | None:
        """Give None unless every day of the lot has a price."""
        periods = [
            each
            for each in self._periods
            if each.term.overlap(lot.term) and lot.poi in each.by_point and lot.pow in each.by_point
        ]
        value = ZERO
        sources: list[str] = []
        for span in lot.term.split(day for each in periods for day in (each.term.start, each.term.end + DAY)):
            chosen = _latest_covering([each for each in periods if each.term.covers(span)], lot.hours)
            if not chosen:
                return None
            for period in chosen:
                path_price = period.by_point[lot.pow] - period.by_point[lot.poi]
                value += lot.mw * prorated_price(path_price, period.term, span)
                sources.append(period.source)
        return Mark(value, sources)


def _latest_covering(periods: list[PricedPeriod], hours: Hours) -> list[PricedPeriod]:
    """All hours are covered by one round, or by an on-peak and an off-peak round together."""
    by_class: dict[Hours, PricedPeriod] = {}
    for period in periods:
        if period.hours == hours:
            return [period]
        if hours == "all":
            by_class.setdefault(period.hours, period)
            if len(by_class) == len(CLASSES["all"]):
                return list(by_class.values())
    return []


def _priced_periods(books: Books, on: date) -> Iterator[tuple[tuple[date, int], PricedPeriod]]:
    """Give each period with its place in time. A corrected round keeps the place of its first result."""
    current = books[Points].current
    for auction in books[Auctions].by_name.values():
        for name, held in auction.rounds.items():
            if not (held.result and held.first_result) or held.plan.end < on:
                continue
            cleared_on = day_cleared(books, auction.name, name)
            if not had_happened(cleared_on, held.plan.start, on):
                continue
            place = min(cleared_on, held.plan.start), held.first_result
            result: RoundPriced = books.record(held.result).event
            for period in result.prices:
                by_point = {current(point): price for point, price in period.by_point.items()}
                yield place, PricedPeriod(f"{auction.name} round {name}", period.term, held.plan.hours, by_point)
