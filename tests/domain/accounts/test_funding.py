"""A holds 10 MW that earn $2 an hour each, so November's rent is 10 x 2 x 721 = $14,420."""

from decimal import Decimal as D

import pytest

from ledger.audit.explain import explain_line
from ledger.disclosure.viewer import Viewer
from tests.support.expansions import accept, award, mw, outage, request
from tests.support.market import do, grant, owners, parties, points, prices, transfer

SETTLE = do("settle_month", month="2017-11")


def revenue(amount, **more):
    fields = {"month": "2017-11", "amount": amount, "shares": {"TA": 2, "TB": 1}, **more}
    return do("record_congestion_revenue", **fields)


@pytest.fixture
def november(market):
    market.apply(*parties("A"), *owners("TA TB"), *points("X Y"), grant("A", 10))
    market.apply(*prices("2017-11-01", "2017-11-30", X=100, Y=300))
    return market


def rent_account(market, **filters):
    return {row["account"]: row["balance"] for row in market.report("trial-balance", **filters)}["ISO:congestion_rent"]


@pytest.mark.parametrize(
    ("collected", "shares", "ratio"),
    [
        ("14520", {"TA": D("66.67"), "TB": D("33.33")}, "1.0069"),
        ("7210", {"TA": D("-4806.67"), "TB": D("-2403.33")}, "0.5"),
    ],
)
def test_the_owners_take_a_surplus_and_make_up_a_shortfall(november, collected, shares, ratio):
    november.apply(revenue(collected), SETTLE)
    assert november.owed(kind="net_congestion_rent") == shares
    assert november.owed(kind="congestion_revenue") == {"ISO:energy_market": -D(collected)}
    assert rent_account(november) == 0
    (funding,) = november.report("funding")
    assert (funding["funding_ratio"], funding["status"]) == (D(ratio), "settled")


def test_a_month_with_no_revenue_has_no_ratio_and_an_open_rent_account(november):
    november.apply(SETTLE)
    (funding,) = november.report("funding")
    assert (funding["rent"], funding["collected"], funding["funding_ratio"]) == (14420, None, None)
    assert rent_account(november) == 14420


def test_outage_charges_count_towards_it(november):
    november.apply(*parties("DEV", roles=["expander"]), request(mw(5)), award(mw(5)), accept(), outage())
    november.apply(revenue(21630), SETTLE)
    assert november.owed(kind="outage_charge") == {"DEV": -20}
    assert november.owed(kind="net_congestion_rent") == {"TA": D("13.33"), "TB": D("6.67")}
    assert rent_account(november) == 0


def test_corrected_prices_and_revenue_are_resettled_as_differences(november):
    november.apply(revenue(14420), SETTLE)
    november.refuses(revenue(14000), saying="give a reason")
    november.apply(revenue(14000, shares={"TA": 1}, reason="restated"))
    november.refuses(do("finalize_month", month="2017-11", at="2017-12-05"), saying="2017-11")
    november.apply(*prices("2017-11-01", "2017-11-01", correct="revised", Y=100), SETTLE)
    assert november.owed(kind="net_congestion_rent") == {"TA": 14000 - (14420 - 480)}
    assert rent_account(november) == 0
    assert november.apply(SETTLE) == []


def test_a_final_month_takes_no_other_revenue(november):
    november.today = "2017-12-05"
    november.apply(revenue(14420), SETTLE, do("finalize_month", month="2017-11"))
    november.refuses(revenue(1, reason="late"), saying="2017-11 is final")
    assert november.apply(revenue("14420.00")) == []


def test_an_owner_is_shown_only_its_own_share(november):
    november.apply(revenue(14720), SETTLE)
    (line,) = november.report("charges", participant="TB")
    with november.app.view() as view:
        text = "\n".join(explain_line(view, line["line"], Viewer("TB", books=view.books)).lines)
    assert "TB's share is 1 / 3, by largest remainder: $100.00" in text
    assert "TA" not in text


def test_revenue_for_the_wrong_month_is_reversed_with_all_that_was_posted_from_it(november):
    november.apply(revenue(14720))
    wrong = november.position
    november.apply(SETTLE, do("reverse", position=wrong, reason="it was October's"))
    assert [row["subject"] for row in november.report("stale")] == ["2017-11"]
    november.apply(do("catch_up"))
    assert november.owed() == {"A": 14420}
    assert november.report("funding")[0]["collected"] is None
    with november.app.view() as view:
        line = november.report("charges", participant="TB")[-1]["line"]
        assert "was reversed" in "\n".join(explain_line(view, line, Viewer("TB", books=view.books)).lines)


def test_reversing_a_replacement_brings_back_the_revenue_before_it(november):
    november.apply(revenue(14720), revenue(1, reason="meant for December"))
    november.apply(do("reverse", position=november.position, reason="wrong month"), SETTLE)
    assert november.owed(kind="net_congestion_rent") == {"TA": 200, "TB": 100}


def test_a_final_months_revenue_is_not_reversed(november):
    november.today = "2017-12-05"
    november.apply(revenue(14420))
    position = november.position
    november.apply(SETTLE, do("finalize_month", month="2017-11"))
    november.refuses(do("reverse", position=position, reason="late"), saying="2017-11 is final")


def test_once_any_revenue_is_recorded_a_month_waits_for_its_own(november):
    november.today = "2017-12-05"
    finalize = do("finalize_month", month="2017-11")
    november.apply(revenue(0, month="2017-10"), SETTLE)
    november.refuses(finalize, saying="record_congestion_revenue")
    november.apply(revenue(14420), SETTLE, finalize)
    assert rent_account(november) == 0


def test_a_month_that_became_final_without_revenue_holds_no_other_back(november):
    november.today = "2017-12-05"
    november.apply(SETTLE, do("finalize_month", month="2017-11"))
    november.refuses(revenue(14420), saying="It became final with no revenue")
    october = {"month": "2017-10"}
    november.apply(revenue(3, **october), do("settle_month", **october), do("finalize_month", **october))
    assert november.owed(kind="net_congestion_rent") == {"TA": 2, "TB": 1}


@pytest.mark.parametrize(
    ("change", "size"),
    [
        ([transfer("A", "TB", 1, start="2017-11-01", primary_holder=True)], "$1,442.00 on 2 lines"),
        (prices("2017-11-01", "2017-11-01", correct="revised", Y=400), "$240.00 on 3 lines"),
        ([revenue(14720, reason="restated")], "$300.00 on 3 lines"),
    ],
)
def test_a_stale_month_counts_each_dollar_that_would_move_once(november, change, size):
    november.apply(revenue(14420), SETTLE, *change)
    assert f"by {size}," in november.report("stale")[0]["cause"]
