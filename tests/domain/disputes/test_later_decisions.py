"""Later rounds, capacity steps and allocations follow the corrections of what came before them."""

import pytest

from tests.support.capacity import REDUCE, allocate_rcrrs, auction_of, convert_etcnl, convert_rcrrs, etcnl, sold_out
from tests.support.market import WINTER, bid, clear, do, grant, monthly_auction, network, offer, owners, parties

CATCH_UP = do("catch_up")
INTERFACE = [{"interface": "WEST", "branch": 1, "direction": 1, "min_mw": -100, "max_mw": 100}]
WEST = {"interface": "WEST", "poi": "X", "pow": "Y", "shares": {"TO": 1}}
ALLOCATE = do("allocate_residual", allocation="R", network="grid", interfaces=[WEST], **WINTER)


def correct(name, **fields):
    return do("correct_bid", auction="T", round="1", bid=name, reason="keyed wrongly", **fields)


def reverse(tcc):
    return do("reverse", tcc=tcc, reason="a slip")


def stale(rules):
    return [(row["kind"], row["subject"]) for row in rules.report("stale")]


@pytest.fixture
def rules(rules):
    rules.apply(*parties("A B C G"), *owners("TO OTHER"), network("X Y", [(1, 2, 0.1, 100)], interfaces=INTERFACE))
    return rules


@pytest.fixture
def offered(rules):
    """A won all 100 MW in T, and offers 60 of them in U."""
    rules.apply(auction_of(), bid("A", 100, 5, bid="a"), bid("B", 100, 4), clear())
    rules.apply(monthly_auction(auction="U"), offer("A", 60, 1, auction="U"), bid("C", 100, 3, auction="U"))
    return rules


@pytest.mark.parametrize("has_cleared", [True, False])
@pytest.mark.parametrize(("correction", "held"), [({"void": True}, {"B": 100}), ({"mw": 40}, {"B": 60, "C": 40})])
def test_a_later_auction_sells_only_what_the_corrected_one_gave(offered, has_cleared, correction, held):
    steps = [clear(auction="U"), correct("a", **correction), CATCH_UP]
    offered.apply(*(steps if has_cleared else [*steps[1:], steps[0]]))
    assert (offered.held("2017-11-01"), stale(offered)) == (held, [])


def test_an_offer_comes_back_with_the_bid_that_was_voided_by_mistake(offered):
    offered.apply(clear(auction="U"))
    before = offered.held("2017-11-01"), offered.owed()
    offered.apply(correct("a", void=True), CATCH_UP, correct("a"), CATCH_UP)
    assert (offered.held("2017-11-01"), offered.owed()) == before


def test_an_offer_moves_to_the_grant_that_replaces_a_wrong_one(rules):
    rules.apply(grant("G", 100, tcc="g"), monthly_auction(), offer("G", 80, 1), bid("A", 200, 3), clear())
    rules.apply(reverse("g"), grant("G", 90), CATCH_UP)
    assert rules.held("2017-11-01") == {"G": 10, "A": 90}


@pytest.mark.parametrize("step", [CATCH_UP, do("rerun_round", auction="T", round="1", reason="60 MW")])
def test_a_recorded_round_pays_for_the_corrected_etcnl(rules, step):
    awards = [{"participant": "A", "poi": "X", "pow": "Y", "mw": 100}]
    rules.apply(
        etcnl("e", 100),
        auction_of(),
        do("record_round", auction="T", round="1", prices={"X": 0, "Y": 10}, awards=awards),
    )
    rules.apply(reverse("e"), etcnl("right", 60), step)
    assert rules.owed() == {"A": -1000, "TO": 600, "OTHER": 400}


def test_a_conversion_is_cut_to_the_cap_of_the_corrected_etcnl(rules):
    rules.apply(etcnl("e", 100), auction_of(), convert_etcnl("e", 5), *sold_out())
    rules.apply(reverse("e"), etcnl("right", 60), CATCH_UP)
    assert rules.held("2017-11-01") == {"TO": 3, "A": 97}
    assert rules.owed() == {"A": -970, "TO": 570, "OTHER": 400}


def test_a_reduction_follows_a_right_that_was_left_out(rules):
    rules.apply(etcnl("e", 120, reducible=True), auction_of(), REDUCE, *sold_out(), grant("G", 30))
    assert stale(rules)[0] == ("capacity", "T")
    rules.apply(CATCH_UP)
    assert rules.owed() == {"A": -700, "TO": 700}


def test_reservation_rights_follow_a_right_that_was_left_out(rules):
    rules.apply(auction_of(), allocate_rcrrs(), convert_rcrrs(5), grant("G", 60), CATCH_UP)
    assert rules.held("2017-11-01") == {"G": 60, "TO": 2}


@pytest.mark.parametrize(
    "correction",
    [
        grant("G", 30, at="2017-08-01"),
        do("correct_limit", network="grid", interface="WEST", max_mw=70, reason="a slip"),
    ],
)
def test_residual_capacity_follows_its_network_and_rights_and_so_does_its_auction(rules, correction):
    rules.apply(ALLOCATE, auction_of(), *sold_out(), correction)
    assert stale(rules)[0] == ("residual", "R")
    rules.today = "2017-09-05"
    rules.apply(CATCH_UP)
    assert (rules.owed(), stale(rules)) == ({"A": -700, "TO": 700}, [])


def test_residual_capacity_follows_a_grant_that_replaces_one_but_not_a_new_grant(rules):
    rules.apply(grant("G", 10, tcc="g"), ALLOCATE)
    rules.today = "2017-09-05"
    rules.apply(etcnl("new", 5, "OTHER"))
    assert stale(rules) == []
    rules.apply(reverse("g"), grant("G", 30), CATCH_UP)
    assert rules.held("2017-11-01") == {"G": 30, "TO": 70, "OTHER": 5}


def test_an_allocation_made_again_with_nothing_corrected_changes_nothing(rules):
    rules.apply(ALLOCATE, auction_of(), *sold_out())
    rules.today = "2017-09-05"
    rules.apply(ALLOCATE | {"reason": "a second look"})
    assert (rules.owed(), rules.held("2017-11-01"), stale(rules)) == ({"A": -1000, "TO": 1000}, {"A": 100}, [])


def test_a_holding_at_a_point_off_the_network_makes_nothing_stale(rules):
    rules.apply(ALLOCATE, auction_of(), REDUCE, *sold_out())
    rules.apply(do("record_holding", holder="G", poi="Z", pow="Y", mw=5, **WINTER))
    assert stale(rules) == []


def test_a_party_may_dispute_what_a_correction_changed_for_it(rules):
    def dispute(party, day):
        return do("open_dispute", dispute=f"{party} {day}", auction="T", participant=party, reason="why?", at=day)

    rules.apply(
        monthly_auction(), bid("A", 100, 5, bid="a"), bid("B", 100, 4), clear(), do("close_auction", auction="T")
    )
    rules.today = "2017-09-20"
    rules.apply(correct("a", mw=10), CATCH_UP, dispute("B", "2017-09-25"))
    for party, day in [("B", "2017-09-26"), ("B", "2017-09-10"), ("C", "2017-09-21")]:
        rules.refuses(dispute(party, day), saying="the dispute period runs")
    rules.refuses(do("finalize_auction", auction="T", at="2017-09-30"), saying="is open")


def test_a_grant_that_is_given_again_as_not_reducible_is_not_reduced(rules):
    rules.apply(grant("G", 60, tcc="g", reducible=True))
    rules.apply(reverse("g"), grant("G", 60, tcc="g"), grant("TO", 60, "etcnl", reducible=True))
    rules.apply(auction_of(), REDUCE)
    assert rules.held("2017-11-01") == {"G": 60, "TO": 40}
