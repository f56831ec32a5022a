"""Awards, allocations and defaults follow their corrected inputs, and wait for that before anything is final."""

import pytest

from domain.fixed_price import events
from tests.support.fixed_price import (
    AWARD,
    SETUP,
    TWO_YEARS,
    award,
    convert,
    eta,
    extend,
    nominate,
    notice,
    offered,
    pay,
    priced,
    reassign,
    renewal,
    run,
    year_from,
)
from tests.support.market import bid, centralized, do, grant, line, parties, prices

CATCH_UP = do("catch_up")
FINALIZE = do("finalize_fixed_price", tcc="fp", at="2018-06-01")
JUNE_2019 = {"start": "2019-06-01", "end": "2019-06-30"}


@pytest.fixture
def ledger(rules):
    rules.today = "2018-01-15"
    rules.apply(*SETUP)
    return rules


@pytest.fixture
def nominated(ledger):
    """Two LSEs ask for 40 MW each, and the share of 1,000 MW is 1,000 / 16 = 62 MW."""
    rounds = ("1", 20, TWO_YEARS), ("2", 75, year_from("2018-05-01"))
    ledger.apply(line(1000), centralized(*rounds, fixed_price_percent=5), notice(), notice("NEW"), priced(3000))
    ledger.apply(nominate(), nominate("NEW", tcc="new"), AWARD)
    assert ledger.held("2018-05-01") == {"LSE": 31, "NEW": 31}
    return ledger


def limit(mw):
    return do("correct_limit", network="grid", branch="1", rate_a_mw=mw, reason="a wrong rating")


def stale(ledger):
    return [(row["kind"], row["subject"]) for row in ledger.report("stale")]


def reverse(ledger, kind, index=-1):
    found = [each.position for each in ledger.ledger.log.records if type(each.event) is kind]
    return do("reverse", position=found[index], reason="a mistake")


def irregular(ledger):
    return " ".join(each.detail for each in ledger.findings() if each.verdict == "irregular")


@pytest.mark.parametrize(("typed_mw", "right_mw", "held"), [(10, 100, (30, 20)), (100, 20, (12, 8))])
def test_an_award_and_its_move_of_load_follow_a_corrected_line(ledger, typed_mw, right_mw, held):
    ledger.apply(line(typed_mw), eta(), convert(), reassign(40, "2018-05-01"), run("2018-05-01"))
    ledger.today = "2018-05-02"
    ledger.apply(limit(right_mw))
    assert (stale(ledger), "the award of fp is stale" in irregular(ledger)) == ([("award", "fp")], True)
    ledger.refuses(FINALIZE | {"at": "2018-05-02"}, saying="catch_up")
    ledger.apply(CATCH_UP, FINALIZE | {"at": "2018-05-02"})
    assert ledger.held("2020-01-01") == {"LSE": held[0], "NEW": held[1]}
    assert ledger.owed(kind="fixed_price_charge") == {"LSE": -1000 * held[0], "NEW": -1000 * held[1]}


def test_an_award_gives_way_to_a_right_that_was_left_out_and_comes_back_without_it(ledger):
    ledger.apply(line(100), eta(), convert(), grant("B", 100, tcc="g", **JUNE_2019), CATCH_UP)
    assert ledger.held("2018-05-01") == {}
    ledger.apply(do("reverse", tcc="g", reason="it was not granted"), CATCH_UP)
    assert ledger.held("2018-05-01") == {"LSE": 50}


def test_a_later_award_is_not_held_against_an_earlier_one(ledger):
    ledger.apply(line(70), eta(), convert(), eta(eta="other", holder="NEW"), convert(eta="other", tcc="new"))
    ledger.apply(limit(60), CATCH_UP)
    assert ledger.held("2018-05-01") == {"LSE": 50, "NEW": 10}


def test_both_terms_and_an_extension_follow_a_corrected_eta(ledger):
    ledger.apply(eta(), convert(years=5), convert(tcc="fp2", start="2023-05-01", years=5))
    ledger.apply(*(pay(250_000, "2018-01-15", tcc, in_advance=True) for tcc in ("fp", "fp2")))
    ledger.today = "2027-12-01"
    ledger.apply(offered(tcc="fp2"), extend(extends="fp2"), do("amend_eta", eta="e", mw=35, reason="r"), CATCH_UP)
    assert [ledger.held(day) for day in ("2018-05-01", "2023-05-01", "2028-05-01")] == [{"LSE": 35}] * 3


@pytest.mark.parametrize(
    ("correction", "held"), [({"credit_limit": 20_500}, {"LSE": 20}), ({"signed_statement": False}, {})]
)
def test_an_award_follows_a_corrected_registration(ledger, correction, held):
    ledger.apply(line(100), eta(), convert())
    ledger.today = "2018-01-16"
    ledger.apply(do("register_participant", participant="LSE", reason="mistyped", **correction), CATCH_UP)
    assert ledger.held("2018-05-01") == held


def test_a_credit_limit_that_is_lowered_later_leaves_an_award_alone(ledger):
    ledger.apply(eta(), convert(), do("register_participant", participant="LSE", credit_limit=1, at="2018-01-16"))
    assert stale(ledger) == []


def test_a_newer_model_of_the_network_is_no_correction(ledger):
    ledger.apply(line(100), eta(), convert(), line(10), run("2018-05-01"))
    ledger.apply(do("register_participant", participant="LSE", credit_limit=10**7, at="2018-05-02"))
    assert stale(ledger) == []


def test_an_award_follows_an_earlier_round_both_down_and_up(ledger):
    ledger.apply(line(100), centralized(("1", 100, year_from("2018-05-01"))), bid("B", 9, 5, bid="b"))
    ledger.apply(do("clear_round", auction="T", round="1"), eta(), convert())
    for mw in (90, 60):
        ledger.apply(do("correct_bid", auction="T", round="1", bid="b", mw=mw, reason="mistyped"), CATCH_UP)
        assert ledger.held("2018-06-01") == {"B": mw, "LSE": 100 - mw}


def test_a_surrender_follows_the_mw_that_it_gave_up(ledger):
    ledger.apply(line(10), eta(), convert(), do("surrender_fixed_price", tcc="fp", start="2020-05-01"))
    ledger.apply(limit(100), CATCH_UP)
    assert (ledger.held("2020-04-30"), ledger.held("2020-05-01")) == ({"LSE": 50}, {})


def test_a_higher_bill_gives_no_new_cure_period_to_an_lse_that_had_defaulted(ledger):
    ledger.today = "2018-06-01"
    ledger.apply(line(10), eta(), convert(), run("2018-06-01"), limit(100), CATCH_UP)
    assert (award(ledger)["awarded_mw"], ledger.held("2018-07-01"), ledger.owed()) == (50, {}, {})


def test_an_award_that_cannot_grow_beside_a_final_one_is_left_to_stand(ledger):
    ledger.apply(line(10), eta(), convert(), line(50), eta(eta="other", holder="NEW"), convert(eta="other", tcc="new"))
    ledger.today = "2018-02-01"
    ledger.apply(do("finalize_fixed_price", tcc="new"), limit(50), CATCH_UP)
    ledger.refuses(do("finalize_fixed_price", tcc="fp"), saying="let_stand")
    ledger.apply(do("let_stand", subject="fp", reason="sold for good"), do("finalize_fixed_price", tcc="fp"))
    assert ledger.held("2018-05-01") == {"LSE": 10, "NEW": 40}


@pytest.mark.parametrize(("line_mw", "each_mw"), [(2000, 40), (320, 10)])
def test_an_allocation_follows_a_corrected_line(nominated, line_mw, each_mw):
    nominated.apply(limit(line_mw))
    assert ("allocation", "T") in stale(nominated)
    assert "the allocation of T is stale" in irregular(nominated)
    nominated.apply(CATCH_UP)
    assert (nominated.held("2018-05-01"), stale(nominated)) == ({"LSE": each_mw, "NEW": each_mw}, [])


def test_an_allocation_follows_a_right_that_uses_up_an_lses_load(nominated):
    """90 of its 100 MW of load are covered, and (1,000 - 90) / 16 leaves room for the other 10 and NEW's 40."""
    nominated.apply(grant("LSE", 90, tcc="g", **TWO_YEARS), CATCH_UP)
    assert nominated.held("2018-05-01", by="tcc") == {"g": 90, "fp": 10, "new": 40}


def test_a_renewal_follows_its_first_term_and_the_payments_for_it(nominated):
    nominated.apply(*(pay(93_000, "2018-05-01", tcc, in_advance=True) for tcc in ("fp", "new")))
    nominated.today = "2020-02-02"
    nominated.apply(*renewal(2020, "fp", mw=31), limit(320), CATCH_UP)
    assert nominated.held("2020-05-01") == {"LSE": 10}
    nominated.apply(reverse(nominated, events.FixedPricePaymentReceived, 0), CATCH_UP)
    assert nominated.held("2020-05-01") == {}
    nominated.apply(pay(30_000, "2018-05-01", in_advance=True))
    nominated.apply(CATCH_UP)
    assert nominated.held("2020-05-01") == {"LSE": 10}


def sold_out(name, term):
    orders = bid("A", 5000, 5, auction=name), do("clear_round", auction=name, round="1")
    return *parties("A"), centralized(("1", 100, term), auction=name), *orders


@pytest.mark.parametrize("is_forgone", [False, True])
def test_a_renewal_is_recorded_after_its_auction_has_closed(nominated, is_forgone):
    nominated.apply(pay(93_000, "2018-05-01", in_advance=True))
    *before, renew = renewal(2020, "fp", mw=31)
    nominated.today = "2020-02-02"
    nominated.apply(*before, *[renew | {"mw": 0}] * is_forgone, do("close_auction", auction="2020"))
    nominated.today = "2020-03-01"
    nominated.apply(*sold_out("U", year_from("2020-05-01")))
    nominated.refuses(renew | {"at": "2020-03-01"}, saying="give its own date")
    nominated.apply(*[reverse(nominated, events.RenewalRightLapsed)] if is_forgone else [], renew, CATCH_UP)
    assert (nominated.held("2020-05-01"), stale(nominated)) == ({"LSE": 31, "A": 969}, [])


def test_a_round_keeps_room_again_for_a_renewal_that_was_forgone_by_mistake(nominated):
    nominated.apply(pay(93_000, "2018-05-01", in_advance=True))
    _, intent, price, renew = renewal(2020, "fp", mw=31)
    nominated.today = "2020-02-01"
    rounds = [(name, 50, year_from("2020-05-01")) for name in "12"]
    nominated.apply(*parties("A"), centralized(*rounds, auction="2020"), intent, price, renew | {"mw": 0})
    nominated.apply(bid("A", 5000, 5, auction="2020", round="2"), do("clear_round", auction="2020", round="2"))
    nominated.apply(reverse(nominated, events.RenewalRightLapsed), CATCH_UP, renew)
    assert nominated.held("2020-05-01") == {"LSE": 31, "A": 969}


def test_a_later_auction_gives_way_to_mw_that_are_added_by_hand(ledger):
    ledger.apply(line(100), eta(), convert(mw=40), *sold_out("T", year_from("2018-05-01")))
    more = do("correct_fixed_price", tcc="fp", mw=50, reason="the notice said 50 MW")
    ledger.refuses(more, saying="add it to the same batch")
    ledger.apply(more, CATCH_UP)
    assert ledger.held("2018-05-01") == {"LSE": 50, "A": 50}


def test_a_late_payment_meets_the_bill_as_corrected_since_the_default(ledger):
    ledger.today = "2018-05-20"
    ledger.apply(eta(at="2018-01-15"), convert(price=100, at="2018-01-15"), run("2018-05-20"))
    ledger.apply(do("correct_fixed_price", tcc="fp", price=1000, reason="a zero short"), pay(50_000, "2018-05-01"))
    assert (ledger.held("2018-06-01"), stale(ledger)) == ({"LSE": 50}, [])


def test_an_award_follows_its_auctions_revenue_shares(nominated):
    nominated.today = "2018-05-01"
    nominated.apply(
        run("2018-05-01"), do("amend_auction", auction="T", revenue_shares={"TO2": 1}, reason="r"), CATCH_UP
    )
    assert nominated.owed(kind="fixed_price_revenue") == {"TO2": 62 * 1500}


@pytest.mark.parametrize("correction", [{"price": 100}, {"mw": 5}])
def test_a_default_on_a_mistyped_bill_is_undone(ledger, correction):
    ledger.today = "2018-05-20"
    ledger.apply(eta(), convert(), pay(5000, "2018-05-01"), run("2018-05-20"))
    ledger.apply(do("correct_fixed_price", tcc="fp", reason="a zero too many", **correction), CATCH_UP)
    assert ledger.held("2018-05-01") == {"LSE": correction.get("mw", 50)}
    assert award(ledger)["owing"] == 0


def test_a_month_waits_for_a_default_that_has_lost_its_grounds(ledger):
    ledger.today = "2018-06-05"
    ledger.apply(eta(), convert(), pay(5000, "2018-05-01"), run("2018-05-20"))
    ledger.apply(*prices("2018-05-01", "2018-05-31", X=0, Y=100), do("settle_month", month="2018-05"))
    ledger.apply(do("correct_fixed_price", tcc="fp", price=100, reason="a zero too many"))
    assert "the default of fp is stale" in irregular(ledger)
    ledger.refuses(do("finalize_month", month="2018-05"), saying="the default of fp is stale")


def test_a_default_stands_if_the_corrected_bill_was_not_paid_either(ledger):
    ledger.today = "2018-05-20"
    ledger.apply(eta(), convert(), pay(4999, "2018-05-01"), run("2018-05-20"))
    ledger.apply(do("correct_fixed_price", tcc="fp", price=100, reason="a zero too many"))
    assert (stale(ledger), ledger.held("2018-05-01")) == ([], {})


def test_a_later_years_payment_does_not_make_up_for_one_that_bounced(ledger):
    ledger.today = "2019-06-05"
    ledger.apply(eta(at="2018-01-15"), convert(at="2018-01-15"), pay(50_000, "2018-05-01"), FINALIZE)
    ledger.apply(pay(50_000, "2019-05-01"), *prices("2019-05-01", "2019-05-31", X=0, Y=100))
    ledger.apply(reverse(ledger, events.FixedPricePaymentReceived, 0), do("settle_month", month="2019-05"))
    ledger.refuses(do("finalize_month", month="2019-05"), saying="run_deadlines")
    ledger.apply(CATCH_UP)
    assert (ledger.held("2018-05-01"), award(ledger)["owing"]) == ({}, -50_000)


def test_a_bounced_payment_makes_its_year_provisional_until_it_is_paid_again(converted):
    def statuses():
        return {row["status"] for row in converted.report("charges", kind="fixed_price_charge")}

    converted.apply(FINALIZE, do("refund_fixed_price", tcc="fp", amount=50_000, reason="bounced", at="2018-06-01"))
    assert statuses() == {"provisional"}
    converted.apply(pay(50_000, "2018-05-08"))
    assert statuses() == {"final"}


def test_a_round_counts_a_cure_period_that_had_ended_although_the_deadlines_ran_later(ledger):
    ledger.apply(line(100), eta(), convert(), pay(50_000, "2018-05-01"))
    ledger.today = "2019-05-20"
    ledger.apply(centralized(("1", 100, year_from("2019-11-01"))), bid("B", 200, 5))
    ledger.apply(do("clear_round", auction="T", round="1"), CATCH_UP)
    assert ledger.held("2019-11-01") == {"B": 100}
    ledger.apply(pay(50_000, "2019-05-02"), CATCH_UP)
    assert ledger.held("2019-11-01") == {"LSE": 50, "B": 50}


def test_a_default_and_a_paid_move_of_load_name_the_step_that_undoes_them(ledger):
    ledger.apply(eta(), convert(), pay(50_000, "2018-05-01"), FINALIZE, reassign(40, "2019-05-01"))
    ledger.today = "2019-06-01"
    ledger.apply(pay(20_000, "2019-05-01", "fp/NEW"), run("2019-06-01"))
    ledger.refuses(reverse(ledger, events.FixedPriceSurrendered), saying="pay_fixed_price")
    move = reverse(ledger, events.FixedPriceReassigned)
    ledger.refuses(move, saying="reverse the payment first")
    ledger.apply(reverse(ledger, events.FixedPricePaymentReceived), move, pay(50_000, "2019-05-01"))
    assert ledger.held("2019-06-01") == {"LSE": 50}


def test_a_later_move_to_the_same_lse_does_not_inherit_the_bill_of_a_reversed_one(ledger):
    ledger.apply(eta(), convert(), pay(50_000, "2018-05-01"), reassign(100, "2019-05-01"), reassign(100, "2020-05-01"))
    ledger.today = "2019-05-02"
    ledger.apply(run("2019-05-01"))
    ledger.apply(reverse(ledger, events.FixedPriceReassigned, 0), CATCH_UP)
    assert ledger.owed(kind="fixed_price_charge") == {"LSE": -100_000}
    assert ledger.held("2020-05-01") == {"NEW": 50}
