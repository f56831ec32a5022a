from datetime import date

import pytest

from domain.incremental.timing import final_effective_date
from tests.support.expansions import YZ, accept, award, cast, mw, quantities, request, step
from tests.support.market import bid, clear, line, monthly_auction, prices


@pytest.fixture
def requested(market):
    market.apply(*cast(), request(mw(60)))
    return market


def temporary(*published, **more):
    return award(*published, **{"stage": "temporary", "at": "2017-06-05", **more})


@pytest.mark.parametrize(
    ("determined", "in_service", "approved", "effective"),
    [
        ("2017-09-15", "2017-06-01", None, "2017-11-01"),
        ("2017-11-01", "2017-06-01", None, "2018-05-01"),
        ("2017-09-15", "2017-08-03", None, "2017-11-01"),
        ("2017-09-15", "2017-08-04", None, "2018-05-01"),
        ("2018-03-15", "2018-03-01", None, "2018-11-01"),
        ("2017-09-15", "2017-06-01", "2017-08-03", "2017-11-01"),
        ("2017-09-15", "2017-06-01", "2017-09-01", "2018-05-01"),
        ("2018-06-15", "2017-09-01", None, "2018-11-01"),
    ],
)
def test_the_ninety_day_rules(determined, in_service, approved, effective):
    days = (day and date.fromisoformat(day) for day in (determined, in_service, approved))
    assert str(final_effective_date(*days)) == effective


def test_no_award_precedes_operation_or_the_limits_approval(requested):
    requested.refuses(award(mw(60), in_service="2017-09-02"), saying="before commercial operation")
    requested.refuses(award(mw(60), limit_approved="2017-09-02"), saying="before its limit's approval")
    requested.refuses(temporary(mw(60), start="2017-05-31"), saying="cannot start before")
    requested.refuses(award(mw(60), start="2017-10-01"), saying="takes effect on 2017-11-01")


def test_an_award_takes_all_the_paths_of_one_estimate(requested):
    requested.apply(request(mw(5), mw(7, path=YZ)))
    requested.refuses(award(mw(5), estimate=2), saying="exactly the paths of one estimate: X to Y, Y to Z")
    requested.refuses(award(mw(5), mw(7, path=YZ), estimate=1), saying="exactly the paths")
    requested.refuses(award(mw(5), estimate=3), saying="no estimate 3")
    requested.apply(award(mw(55), estimate=1))
    assert quantities(requested, "final") == [55]
    requested.refuses(award(mw(55)), saying="already has a final award")


def test_a_temporary_award_runs_until_the_final_one_takes_effect(requested):
    requested.apply(temporary(mw(50, 45), in_service="2017-08-20", at="2017-08-25"), accept(years=None))
    requested.refuses(award(mw(60)), saying="operation began on 2017-08-20")
    requested.apply(award(mw(60), in_service="2017-08-20"), accept())
    days = "2017-08-24", "2017-08-25", "2018-04-30", "2018-05-01"
    assert [requested.held(day) for day in days] == [{}, {"DEV": 50}, {"DEV": 45}, {"DEV": 60}]


def test_a_temporary_award_accepted_after_the_final_one_still_ends_with_it(requested):
    requested.apply(temporary(mw(50)), award(mw(60)), accept(stage="temporary"))
    assert (requested.held("2017-10-31"), requested.held("2017-11-01")) == ({"DEV": 50}, {})


def test_final_awards_follow_the_order_of_operation(market):
    second = {"expansion": "y", "in_service": "2017-07-01"}
    market.apply(
        *cast(), line(100, "old"), line(160, "new"), line(200, "newer"),
        request(), request(expansion="y", before="new", after="newer"),
        temporary(), temporary(**second, at="2017-07-02"), accept(expansion="y"),
    )  # fmt: skip
    market.refuses(award(**second), saying="x began on 2017-06-01: make its final award first")
    market.apply(award(), award(**second))
    assert (quantities(market, "final"), quantities(market, "final", expansion="y")) == ([60], [40])
    market.refuses(request(expansion="z"), award(expansion="z", in_service="2017-06-15"), saying="reverse its final")


def test_a_later_expansions_temporary_award_takes_nothing_from_an_earlier_one(market):
    sold = {"action": "grant", "holder": "B", "kind": "grandfathered_tcc", "poi": "X", "pow": "Y", "mw": 100}
    market.apply(
        *cast(), line(100, "old"), line(160, "new"), {**sold, "start": "2017-05-01", "end": "2019-04-30"},
        request(), request(mw(40), expansion="y"),
        temporary(mw(40), expansion="y", in_service="2017-06-03"), accept(expansion="y"), award(),
    )  # fmt: skip
    assert quantities(market, "final") == [60]


def test_partial_outage_tccs_come_with_the_final_award_and_are_not_held(market):
    networks = line(100, "old"), line(160, "new"), line(125, "half"), line(131, "cold"), line(999, "odd")
    states = {"one": {"summer": "half", "winter": "cold"}, "odd": "odd", "all": "old"}
    market.apply(*cast(), *networks, request(), temporary(partial_outages=states))
    assert quantities(market, "partial_outage") == []
    market.apply(award(partial_outages=states), accept())
    assert quantities(market, "partial_outage") == [25, 60, 0]
    assert quantities(market, "partial_outage", "winter") == [31, 60, 0]
    assert market.held("2017-11-01") == {"DEV": 60}


def test_a_final_award_lasts_twenty_to_fifty_years(requested):
    requested.apply(award(mw(60)))
    for years in (None, 19, 51):
        requested.refuses(accept(years=years), saying="from 20 to 50")
    requested.apply(accept(years=50))
    assert (requested.held("2067-10-31"), requested.held("2067-11-01")) == ({"DEV": 60}, {})


def test_the_duration_stays_within_the_operating_life(requested):
    requested.apply(award(mw(60), life_years=30))
    requested.refuses(accept(years=31), saying="from 20 to 30, within the Expansion's operating life")


def test_an_award_is_answered_once_and_in_full(requested):
    requested.apply(award(mw(60)))
    requested.refuses(accept(mw=30), saying="mw")
    requested.refuses(accept(participant="B"), saying="gives B no MW")
    requested.apply(step("reject_incremental"))
    requested.refuses(accept(), saying="already accepted or rejected")
    assert (requested.report("holdings"), requested.report("incremental")[-1]["status"]) == ([], "rejected")


def test_rent_is_forfeited_until_a_late_acceptance(requested):
    requested.apply(award(mw(60), accept_by="2017-10-01"), *prices("2017-11-01", "2017-11-30", X=0, Y=100))
    assert [(str(row["date"]), row["participant"]) for row in requested.report("deadlines")] == [("2017-10-01", "DEV")]
    assert requested.report("rents", month="2017-11") == []
    requested.apply(accept(at="2017-11-21"))
    assert requested.sums("rents", "participant", month="2017-11") == {"DEV": 60 * 240}
    assert (requested.held("2037-10-31"), requested.held("2037-11-01")) == ({"DEV": 60}, {})
    assert requested.report("deadlines") == []


def test_acceptance_by_the_deadline_forfeits_nothing(requested):
    requested.apply(award(mw(60), accept_by="2017-11-10"), accept(at="2017-11-10T17:00"))
    assert requested.held("2017-11-01") == {"DEV": 60}


@pytest.mark.parametrize(("answer", "sold_mw"), [([], 100), ([accept()], 100), ([step("reject_incremental")], 160)])
def test_an_auction_does_not_sell_an_award_unless_it_is_rejected(requested, answer, sold_mw):
    requested.apply(award(mw(60)), *answer, line(160), monthly_auction(), bid("B", 500, 10), clear())
    assert requested.held("2017-11-01")["B"] == sold_mw
