"""Mistakes in payments, and in a month's congestion revenue."""

from domain.accounts.events import CongestionRevenueRecorded, PaymentRecorded
from tests.support.market import do, grant, owners, parties, points, prices
from tests.support.mending import Case, mending

PRICED = [
    *parties("A B"),
    *owners("TA TB"),
    *points("X Y"),
    grant("A", 10),
    prices("2017-11-01", "2017-12-31", X=0, Y=200),
]
SETTLE = [do("settle_month", month="2017-11"), do("settle_month", month="2017-12")]


def reversal(market, kind):
    return do("reverse", position=market.books().latest(kind).position, reason="keyed wrongly")


@mending
def record_payment():
    paid = do("record_payment", participant="A", amount=500)
    for wrong in (paid | {"participant": "B"}, paid | {"amount": -500}):
        yield Case(parties("A B"), [paid], [wrong], mend=lambda market: [reversal(market, PaymentRecorded), paid])


@mending
def record_congestion_revenue():
    revenue = do("record_congestion_revenue", month="2017-11", amount=15_000, shares={"TA": 1})
    for wrong in (revenue | {"amount": 150_000}, revenue | {"shares": {"TB": 1}}):
        yield Case(
            PRICED, [revenue], [wrong], after=SETTLE, mend=lambda market: [revenue | {"reason": "keyed wrongly"}]
        )
    yield Case(
        PRICED,
        right=[revenue],
        wrong=[revenue | {"month": "2017-12"}],
        after=SETTLE,
        mend=lambda market: [reversal(market, CongestionRevenueRecorded), revenue],
    )
