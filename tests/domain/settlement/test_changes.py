"""Looking only at what has changed since a month was settled gives the same answer as working it all out."""

from contextlib import suppress
from decimal import localcontext
from random import Random

import pytest

from domain.core.errors import Refused
from domain.core.money import EXACT
from domain.core.staleness import open_decisions, stale_among
from domain.settlement.changes import changed_tccs
from domain.settlement.events import MonthSettled
from domain.settlement.months import unposted, unposted_since_settled
from tests.support.expansions import awarded, mw, outage
from tests.support.market import do, grant, prices, transfer

MONTHS = ("2017-11", "2017-12")
DAYS = ("2017-11-01", "2017-11-20", "2017-11-30", "2017-12-01", "2017-12-15")
REASON = {"reason": "found late"}


def settled_winter(market):
    market.apply(*awarded(mw(5)), grant("B", 50, tcc="g"), grant("C", 50, tcc="h", poi="Y", pow="Z"))
    market.today = "2018-01-05"
    market.apply(*prices("2017-11-01", "2017-12-31", X=0, Y=200, Z=-75))
    market.apply(*(do("settle_month", month=month) for month in MONTHS))


def some_change(random, market, earlier):
    day, month, point = random.choice(DAYS), random.choice(MONTHS), random.choice("XYZ")
    by_ptid = prices(day, day, X=random.randint(0, 99))[0]
    by_ptid["points"][0] |= {"point": None, "ptid": "77"}
    return random.choice(
        [
            [transfer("B", "C", 1, start=day, primary_holder=random.random() < 0.7)],
            [grant("C", 3, random.choice(["grandfathered_tcc", "grandfathered_right"]), start=day)],
            [do("unbundle", holder="C", tcc="h", via=["X"])],
            prices(day, day, correct="reposted", **{point: random.choice([0, 200, 301])}),
            [do("withdraw_prices", start=day, points=[point], **REASON), *prices(day, day, **{point: 7})],
            [by_ptid, do("register_point", point="Z", ptid="77")],
            [do("register_point", point="Z", ptid="78", **REASON)],
            [do("retire", holder="B", tcc="g", mw=1, start=day, price=0, **REASON)],
            [outage(f"{day}T10:00", f"{day}T12:00")],
            [do("record_congestion_revenue", month=month, amount=random.randint(1, 9), shares={"TO": 1}, **REASON)],
            [do("reverse", position=random.choice(earlier), **REASON)],
            [do("reverse", position=earlier[-1], **REASON)],
            [do("catch_up", subject=month)],
        ]
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_quick_answer_is_the_slow_one(market, seed):
    random, earlier, stale_count = Random(seed), [1], 0
    settled_winter(market)
    for _ in range(30):
        with suppress(Refused):
            start = market.position
            market.apply(*some_change(random, market, earlier))
            earlier.append(start + 1)
        with market.app.view() as view:
            whole = {month: unposted(view.books, month) for month in MONTHS}
            assert {month: unposted_since_settled(view.books, month) for month in MONTHS} == whole
        stale = [row["subject"] for row in market.report("stale") if row["kind"] == "rent"]
        assert stale == [month for month in MONTHS if whole[month]]
        stale_count += len(stale)
    assert stale_count


@pytest.mark.parametrize(
    ("changes", "tccs"),
    [
        ([transfer("B", "C", 1, tcc="g", start="2017-11-01", primary_holder=True)], {"g"}),
        ([transfer("B", "C", 1, tcc="g", start="2017-11-01")], set()),
        ([transfer("B", "C", 1, tcc="g", start="2017-12-01", primary_holder=True)], set()),
        (prices("2017-11-20", "2017-11-20", "reposted", Z=0), {"h"}),
        (
            prices("2017-11-20", "2017-11-20", "reposted", Z=0) + prices("2017-11-20", "2017-11-20", "again", Z=-75),
            set(),
        ),
    ],
)
def test_only_the_tccs_whose_rent_may_differ_are_worked_out(rules, changes, tccs):
    settled_winter(rules)
    settled_at = rules.position
    rules.apply(*changes)
    with localcontext(EXACT):
        assert changed_tccs(rules.books(), "2017-11", settled_at) == tccs


def test_a_month_that_rulebook_1_settled_is_looked_at_with_no_later_input(rules):
    """That rulebook left some outages uncharged, as this settlement does."""
    settled_winter(rules)
    rules.apply(outage())
    books = rules.books()
    books.add(MonthSettled(month="2017-11", entry_count=0, edition=1))
    with localcontext(EXACT):
        (stale,) = stale_among(open_decisions(books))
    assert stale.difference == "it has changed since it was settled, by $20.00 on 1 line"
