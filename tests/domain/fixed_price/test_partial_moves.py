"""Load that moves after some of its TCCs were sold, or after a notice to renew them."""

import pytest

from domain.fixed_price import events
from domain.trading.events import SecondaryTransferReported
from tests.support.fixed_price import award, deadlines, explained, pay, reassign, renewal, run
from tests.support.market import bid, clear, do, grant, line, monthly_auction, offer, parties, transfer

CATCH_UP = do("catch_up", reason="a check")
AUCTION, NOTICE, _, RENEW = renewal(2020, "fp")
RENEW_NEW = RENEW | {"renews": "fp/NEW", "tcc": "new"}
MOVE = reassign(25, "2020-03-01")
ROUND = bid("B", 2000, 10, auction="2020"), clear(auction="2020")
RERUN = do("rerun_round", auction="2020", round="1", reason="a check")
SEPTEMBER = {"start": "2018-09-01", "end": "2018-09-30"}


def reverse(market, kind):
    with market.app.view() as view:
        return do("reverse", position=view.books.latest(kind).position, reason="a mistake")


def stale(market):
    return [(row["kind"], row["subject"]) for row in market.report("stale") if row["kind"] != "deadline"]


def under_notice(market):
    return {
        row["participant"]: row["eligible_mw"]
        for row in market.report("fixed-price-offers")
        if row["auction"] == "2020"
    }


@pytest.fixture
def noticed(bought):
    bought.apply(pay(120_000, "2018-05-01", in_advance=True))
    bought.today = "2020-02-01"
    bought.apply(AUCTION, NOTICE)
    return bought


def test_days_that_were_sold_stay_sold_and_the_rest_move(converted):
    converted.apply(transfer("LSE", "B", 10, **SEPTEMBER), reassign(90, "2018-08-01"))
    assert converted.held("2018-09-30") == {"B": 10, "NEW": 40}
    assert converted.held("2018-08-31") == converted.held("2018-10-01") == {"LSE": 5, "NEW": 45}
    assert "leaves 40 MW to move" in explained(converted, events.FixedPriceReassigned)
    assert stale(converted) == []


@pytest.mark.parametrize(("sold_mw", "new_bill"), [(30, 20_000), (50, 0)])
def test_the_seller_still_pays_for_a_later_year_that_it_sold(converted, sold_mw, new_bill):
    converted.apply(pay(50_000, "2019-05-01"), transfer("LSE", "B", sold_mw, start="2019-05-01", end="2019-10-31"))
    converted.apply(reassign(80, "2019-04-01", at="2019-05-02"))
    assert (award(converted, "fp/NEW")["owing"], converted.held("2019-11-01")) == (new_bill, {"LSE": 10, "NEW": 40})
    converted.apply(run("2019-06-01"))
    assert converted.owed(kind="fixed_price_charge").get("NEW", 0) == 0


def test_mw_follow_the_load_when_their_sale_is_reversed(converted):
    converted.apply(transfer("LSE", "B", 50, **SEPTEMBER), reassign(40, "2018-08-01"))
    converted.apply(reverse(converted, SecondaryTransferReported))
    assert stale(converted) == [("move", "fp/NEW")]
    converted.apply(CATCH_UP)
    assert (converted.held("2018-09-01"), stale(converted)) == ({"LSE": 30, "NEW": 20}, [])


def test_mw_on_offer_stay_and_follow_if_they_are_not_sold(converted):
    converted.apply(
        line(50),
        monthly_auction(rounds=[{"round": "1", **SEPTEMBER}]),
        offer("LSE", 50, price=1),
        reassign(40, "2018-08-01"),
    )
    assert converted.held("2018-09-01") == {"LSE": 50}
    converted.apply(bid("B", 35, 5), clear(), CATCH_UP)
    assert converted.held("2018-09-01") == {"B": 35, "NEW": 15}


def test_the_right_to_renew_moves_although_every_day_was_sold(noticed):
    noticed.apply(transfer("LSE", "B", 40, start="2020-02-01", end="2020-04-30"), MOVE, *ROUND, RENEW_NEW | {"mw": 10})
    assert (noticed.held("2020-04-30"), noticed.held("2020-05-01")) == ({"B": 40}, {"B": 960, "NEW": 10})


@pytest.mark.parametrize("steps", [(MOVE, *ROUND), (*ROUND, MOVE)])
def test_a_notice_to_renew_moves_with_the_load(noticed, steps):
    noticed.apply(*steps)
    assert under_notice(noticed) == {"LSE": 30, "NEW": 10}
    noticed.refuses(RENEW | {"mw": 31}, saying="30 MW of fp may be renewed")
    noticed.refuses(RENEW_NEW | {"mw": 11}, saying="10 MW of fp/NEW may be renewed")
    noticed.apply(RENEW | {"mw": 30}, RENEW_NEW | {"mw": 10}, RERUN)
    assert (noticed.held("2020-05-01"), stale(noticed)) == ({"B": 960, "LSE": 30, "NEW": 10}, [])


def test_a_notice_for_fewer_mw_is_shared_pro_rata(noticed):
    noticed.apply(NOTICE | {"mw": 30}, MOVE)
    assert under_notice(noticed) == {"LSE": 23, "NEW": 7}


def test_the_old_lses_load_does_not_limit_the_new_one(noticed):
    noticed.apply(grant("NEW", 200, start="2020-05-01", end="2021-04-30"), MOVE, *ROUND, RENEW_NEW | {"mw": 10})
    assert (award(noticed, "new")["mw"], stale(noticed)) == (10, [])


def test_only_an_lse_with_mw_left_must_nominate(noticed):
    noticed.apply(do("set_fixed_price_deadlines", auction="2020", nomination_deadline="2020-03-01"))
    noticed.apply(reassign(100, "2020-03-01"))
    assert [subject for day, subject, _ in deadlines(noticed) if day == "2020-03-01"] == ["fp/NEW"]
    noticed.apply(run("2020-03-02"))
    assert deadlines(noticed) == []


def test_the_notice_goes_back_with_a_reversed_move(noticed):
    noticed.apply(MOVE, *ROUND)
    noticed.apply(reverse(noticed, events.FixedPriceReassigned), RERUN)
    assert (under_notice(noticed), noticed.held("2020-05-01")) == ({"LSE": 40}, {"B": 960})


def test_an_earlier_move_that_is_recorded_late_shares_the_notice_afresh(noticed):
    noticed.apply(*parties("C", roles=["lse"]), MOVE, *ROUND, reassign(50, "2020-02-15", to="C"), RERUN)
    assert (under_notice(noticed), noticed.held("2020-05-01")) == ({"LSE": 15, "NEW": 5, "C": 20}, {"B": 960})


def test_each_share_can_be_corrected_and_all_go_with_a_reversed_notice(noticed):
    noticed.apply(*ROUND, MOVE, NOTICE | {"mw": 25, "reason": "typo"}, CATCH_UP)
    assert noticed.held("2020-05-01") == {"B": 965}
    noticed.apply(reverse(noticed, events.RenewalIntended), CATCH_UP)
    assert (under_notice(noticed), noticed.held("2020-05-01")) == ({}, {"B": 1000})
