"""Mistakes in catching up, and in leaving a decision to stand."""

from tests.support.market import bid, clear, do, line, monthly_auction, parties
from tests.support.mending import Case, mending

CORRECTED = [
    *parties("A"),
    line(100),
    monthly_auction(),
    bid("A", 10, 5, bid="b"),
    clear(),
    do("correct_bid", auction="T", round="1", bid="b", mw=20, reason="keyed wrongly"),
]


@mending
def catch_up():
    return Case(CORRECTED, right=[do("catch_up")], wrong=[do("catch_up", subject="U")], mend=lambda market: [])


@mending
def let_stand():
    return Case(
        CORRECTED,
        right=[],
        wrong=[do("let_stand", subject="T", reason="too hasty")],
        after=[do("catch_up")],
        mend=lambda market: [do("reverse", position=market.position, reason="it can be rerun after all")],
    )
