"""Mistakes in Day-Ahead prices, and in settling a month."""

from datetime import date

from domain.settlement.prices import prices_on
from tests.support.market import NOVEMBER, do, grant, parties, points, prices
from tests.support.mending import Case, mending

HELD = [*parties("A"), *points("X Y Z"), grant("A", 10)]
SETTLE = do("settle_month", month="2017-11")
LAST_DAY = ("2017-11-30", "2017-11-30")


def priced_points(market):
    return [set(prices_on(market.books(), day).congestion) for day in (date(2017, 11, 30), date(2017, 12, 30))]


def withdrawal(start, **more):
    return do("withdraw_prices", start=start, reason="imported by mistake", **more)


@mending
def record_prices():
    before = [*HELD, prices("2017-11-01", "2017-11-29", X=0, Y=200)]
    right = prices(*LAST_DAY, X=0, Y=300)
    yield Case(
        before,
        right,
        wrong=prices(*LAST_DAY, X=0, Y=3000),
        after=[SETTLE],
        mend=lambda market: prices(*LAST_DAY, "a zero too many", X=0, Y=300),
    )
    yield Case(
        before,
        right,
        wrong=prices("2017-12-30", "2017-12-30", X=0, Y=300),
        mend=lambda market: [withdrawal("2017-12-30"), *right],
        same=priced_points,
    )
    yield Case(
        before,
        right,
        wrong=prices(*LAST_DAY, X=0, Z=300),
        mend=lambda market: [withdrawal("2017-11-30", points=["Z"]), *right],
        same=priced_points,
    )


@mending
def withdraw_prices():
    return Case(
        [*HELD, prices(**NOVEMBER, X=0, Y=200), SETTLE],
        right=[],
        wrong=[withdrawal("2017-11-30")],
        mend=lambda market: prices(*LAST_DAY, X=0, Y=200),
        same=priced_points,
    )


@mending
def settle_month():
    before = [*HELD, prices(**NOVEMBER, X=0, Y=200)]
    return Case(before, right=[SETTLE], wrong=[SETTLE | {"month": "2017-10"}], mend=lambda market: [SETTLE])
