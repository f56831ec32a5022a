import pytest

from tests.support.expansions import accept, award, cast, mw, outage, request, shares, step, upgrade
from tests.support.market import (
    NOVEMBER,
    bid,
    centralized,
    clear,
    do,
    line,
    monthly_auction,
    offer,
    parties,
    prices,
    transfer,
)

SUMMER = {"start": "2018-05-01", "end": "2018-10-31"}


def headroom(**more):
    return step("transfer_headroom", developer="NEW", **more)


@pytest.fixture
def built(market):
    """B holds 40 MW and TO 20. C declined its 20."""
    answers = accept(participant="B"), accept(participant="TO", years=30), step("reject_incremental", participant="C")
    market.apply(*upgrade(mw(80)), *answers, *parties("NEW"), line(100))
    return market


def reserved(market, on):
    return shares(market, on, "reserved").get(None, 0)


def test_the_building_transmission_owner_requests(market):
    market.refuses(*cast(), request(mw(80), deliverability_upgrade=True), saying="19.2.4.11")


def test_the_award_is_shared_in_whole_mw(market):
    market.refuses(*upgrade(mw(81), shares={}), saying="give the shares")
    market.refuses(*upgrade(mw(81), shares={"B": "0.5"}), saying="total 0.5, not 1")
    market.refuses(*cast(), request(mw(81)), award(mw(81), shares={"B": 1}), saying="only a System Deliverability")
    market.apply(*upgrade(mw(81, 83)))
    assert shares(market, "2018-05-01", "unaccepted") == {"B": 41, "C": 20, "TO": 20}
    assert shares(market, "2017-11-01", "unaccepted") == {"B": 41, "C": 21, "TO": 21}
    market.refuses(accept(), saying="name the participant")


def test_a_declined_share_is_reserved_and_not_valid(built):
    assert (built.held("2017-11-01"), reserved(built, "2017-11-01")) == ({"B": 40, "TO": 20}, 20)
    built.apply(monthly_auction(), bid("C", 99, 1), clear())
    assert built.held("2017-11-01")["C"] == 40


def test_without_headroom_a_declined_share_is_terminated(market):
    market.apply(*upgrade(mw(80)), step("end_headroom"), step("reject_incremental", participant="C"))
    assert reserved(market, "2017-11-01") == 0


def test_they_are_never_sold(built):
    built.apply(monthly_auction())
    whole = [step(action, seller="B", buyer="C") for action in ("transfer_incremental", "assign_incremental")]
    for sale in (
        transfer("B", "C", 40, **NOVEMBER),
        transfer("TO", "C", 20, action="direct_sale"),
        offer("B", 40),
        *whole,
    ):
        built.refuses(sale, saying="19.2.4.11")


def test_developers_pay_outage_charges_on_their_shares(built):
    built.apply(*prices("2017-11-01", "2017-11-30", X=0, Y=100), outage(), do("settle_month", month="2017-11"))
    assert built.owed(kind="outage_charge") == {"B": -80}


def test_a_subsequent_developer_takes_from_the_holders(built):
    built.today = "2018-01-10"
    built.refuses(headroom(shares={"TO": "0.3"}), saying="TO does not have 24 MW")
    built.refuses(headroom(shares={"TO": "0.01"}), saying="less than one MW")
    built.apply(headroom(shares={"B": "0.1", "TO": "0.06"}))
    assert built.held("2018-04-30") == {"B": 40, "TO": 20}
    assert built.held("2018-05-01") == {"B": 32, "TO": 16, "NEW": 12}
    assert built.held("2040-01-01") == {"TO": 16, "NEW": 4}


def test_reserved_tccs_take_effect_after_the_next_centralized_auction(built):
    built.apply(centralized(("1", 100, NOVEMBER), auction="earlier"))
    built.today = "2018-01-10"
    built.refuses(headroom(reserved_share="0.3", years=20), saying="the reserve does not have 24 MW")
    built.apply(headroom(reserved_share="0.2", years=20), do("run_deadlines", at="2018-02-01"))
    assert (reserved(built, "2018-05-01"), shares(built, "2018-05-01", "waiting")) == (4, {"NEW": 16})
    built.today = "2018-03-01"
    built.apply(centralized(("1", 100, SUMMER)), bid("C", 99, 1), clear(), do("run_deadlines"))
    assert built.held("2018-05-01") == {"B": 40, "TO": 20, "C": 24}
    built.apply(do("close_auction", auction="T"), *prices("2018-05-01", "2018-05-31", X=0, Y=1))
    built.refuses(do("settle_month", month="2018-05"), saying="run_deadlines before settling 2018-05")
    built.apply(do("run_deadlines"))
    assert [built.held(day).get("NEW") for day in ("2018-04-30", "2018-05-01", "2037-11-01")] == [None, 16, None]
    assert built.apply(do("run_deadlines")) == []


def test_a_rerun_keeps_room_for_reserved_tccs_that_have_since_taken_effect(built):
    built.today = "2018-01-10"
    built.apply(headroom(reserved_share="0.2", years=20))
    built.today = "2018-03-01"
    built.apply(centralized(("1", 100, SUMMER)), bid("C", 99, 1), clear(), do("close_auction", auction="T"))
    built.apply(do("run_deadlines"), do("rerun_round", auction="T", round="1", reason="upheld"))
    assert built.held("2018-05-01") == {"B": 40, "TO": 20, "C": 24, "NEW": 16}


def test_what_a_subsequent_developer_declines_is_terminated(built):
    built.apply(headroom(shares={"B": "0.1"}, reserved_share="0.1", elects=False))
    assert (built.held("2017-11-01"), reserved(built, "2017-11-01")) == ({"B": 32, "TO": 20}, 12)
    assert shares(built, "2017-11-01", "waiting") == {}


def test_only_an_initial_developers_termination_is_reserved(built):
    built.apply(headroom(shares={"B": "0.1"}), *(step("terminate_incremental", holder=each) for each in ("B", "NEW")))
    assert (reserved(built, "2018-10-31"), reserved(built, "2018-11-01")) == (20, 20 + 32)
    assert built.held("2018-11-01") == {"TO": 20}


def test_reserved_tccs_terminate_with_the_headroom(built):
    built.apply(step("end_headroom"), step("terminate_incremental", holder="B"))
    assert reserved(built, "2017-11-01") == reserved(built, "2019-01-01") == 0
    built.refuses(headroom(shares={"TO": "0.1"}), saying="no Headroom left")
