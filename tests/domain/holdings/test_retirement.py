from decimal import Decimal

import pytest

from domain.holdings.events import TccRetired
from ledger.audit.explain import explain_event
from tests.support import expansions
from tests.support.market import (
    NOVEMBER,
    bid,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    offer,
    owners,
    parties,
    points,
    prices,
    transfer,
)


def retire(mw, price=6, **more):
    fields = {"holder": "A", "tcc": "t", "funded_by": {"TO": 2, "OTHER": 1}, "reason": "oversold"}
    return do("retire", mw=mw, price=price, **fields | more)


def reversal(rules):
    return do("reverse", position=rules.books().latest(TccRetired).position, reason="a slip")


CAST = [*parties("A B"), *owners("TO OTHER"), line(100), *points("Z")]


@pytest.fixture
def rules(rules):
    rules.apply(*CAST)
    return rules


def test_the_holder_is_paid_for_the_days_given_and_the_funders_share_the_cost(rules):
    rules.apply(grant("A", 50, tcc="t"), retire(10, 10, **NOVEMBER))
    assert (rules.held("2017-11-30"), rules.held("2017-12-01")) == ({"A": 40}, {"A": 50})
    assert rules.owed(kind="retirement") == {"A": 100, "TO": Decimal("-66.67"), "OTHER": Decimal("-33.33")}
    rules.apply(reversal(rules))
    assert (rules.held("2017-11-30"), rules.owed()) == ({"A": 50}, {})


@pytest.mark.parametrize("kind", ["etcnl", "grandfathered_right", "original_residual", "withheld"])
def test_what_is_left_of_any_grant_ends_for_nothing(rules, kind):
    rules.apply(grant("TO", 50, kind, tcc="t"), retire(50, 0, holder="TO", funded_by={}, at="2018-01-10"))
    assert (rules.held("2018-01-09"), rules.held("2018-01-10"), rules.owed()) == ({"TO": 50}, {}, {})


def test_only_mw_that_are_owned_and_not_on_offer_are_retired(rules):
    rules.apply(grant("A", 50, tcc="t"), transfer("A", "B", 10), monthly_auction(), offer("A", 15, 1))
    rules.refuses(retire(26), saying="only 25 MW of t from 2017-11-01 to 2017-11-30, not 26 MW; withdraw_bid")
    rules.refuses(retire(1, holder="TO"), saying="TO owns no MW")
    rules.refuses(retire(1, funded_by={}), saying="give funded_by")
    rules.refuses(retire(1, start="2017-10-01"), saying="only 0 MW")


def test_a_counterflow_that_others_rely_on_is_not_retired(rules):
    rules.apply(grant("A", 50, tcc="t", poi="Y", pow="X"), grant("B", 130))
    rules.refuses(retire(21), saying="the removal of 21 MW of t")
    rules.apply(retire(20))


def test_retired_mw_do_not_come_back_onto_capacity_that_was_sold_since(rules):
    rules.apply(grant("A", 50, tcc="t"), retire(30))
    rules.apply(monthly_auction(), bid("B", 200, 1), clear())
    rules.refuses(reversal(rules), saying="sell capacity twice")


@pytest.mark.parametrize(("at", "bought_mw"), [("2017-09-05", 50), ("2017-08-20", 80)])
def test_a_rerun_sees_only_a_retirement_that_is_dated_before_its_round(rules, at, bought_mw):
    rules.apply(grant("A", 50, tcc="t"), monthly_auction(), bid("B", 200, 1), clear(), retire(30, at=at))
    rules.apply(do("rerun_round", auction="T", round="1", reason="r", at="2017-09-06"))
    assert rules.held("2017-11-01") == {"A": 20, "B": bought_mw}


def test_a_round_never_sees_the_retirement_of_its_own_award(rules):
    rules.apply(monthly_auction(), bid("A", 200, 1, bid="b"), clear(), retire(30, tcc="T/1/b", at="2017-08-20"))
    rules.apply(do("rerun_round", auction="T", round="1", reason="r"))
    assert rules.held("2017-11-01") == {"A": 70}


def test_an_unbundled_right_is_retired_through_its_legs(rules):
    rules.apply(grant("A", 50, tcc="t"), do("unbundle", holder="A", tcc="t", via=["Z"], start="2018-01-01"))
    rules.refuses(retire(10, tcc="t/1"), saying="and retire t")
    rules.apply(retire(10))
    assert rules.held("2017-12-31", "tcc") == {"t": 40}
    assert rules.held("2018-01-01", "tcc") == {"t/1": 40, "t/2": 40}


def test_a_fixed_price_tcc_is_retired_for_the_days_that_are_paid_for(rules):
    eta = {"eta": "e", "holder": "L", "poi": "X", "pow": "Y", "mw": 50, "end": "2018-04-30"}
    terms = {"tcc": "t", "mw": 50, "years": 10, "start": "2018-05-01", "certified": True, "price": 10}
    rules.apply(*parties("L", roles=["lse"]), do("register_eta", **eta), do("convert_eta", eta="e", **terms))
    rules.refuses(retire(20, holder="L"), saying="pay_fixed_price")
    rules.apply(do("pay_fixed_price", tcc="t", amount=500), retire(20, holder="L"))
    assert (rules.held("2019-04-30"), rules.held("2019-05-01")) == ({"L": 30}, {"L": 50})


def test_retired_incremental_tccs_pay_no_outage_charge(rules):
    rules.apply(*expansions.awarded(expansions.mw(60)), retire(40, 0, holder="DEV", tcc="x/final/1"))
    rules.apply(expansions.outage(), *prices("2017-11-01", "2017-11-30", X=0, Y=100))
    rules.apply(do("settle_month", month="2017-11", at="2017-12-05"))
    assert rules.owed(kind="outage_charge") == {"DEV": -20 * 2}


def test_the_payment_counts_as_proceeds_and_is_explained(market):
    bought = do("record_holding", holder="TO", tcc="t", poi="X", pow="Y", mw=10, price=5, **NOVEMBER)
    market.apply(*CAST, bought, retire(10, holder="TO"))
    (row,) = market.report("pnl", on="2017-10-01")
    assert (row["cost"], row["proceeds"], row["profit"]) == (50, 60, 10)
    with market.app.view() as view:
        explained = str(explain_event(view, view.books.latest(TccRetired).position))
    assert "10 MW x $6.00 = $60.00" in explained
    assert "OTHER pays 1 / 3 of that, by largest remainder: $20.00" in explained
