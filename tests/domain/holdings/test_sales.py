from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.core.calendar import CLASSES, Term, share_hours
from domain.core.events import Movement
from domain.holdings.lots import least, net, take
from tests.support.market import YEAR, do, grant, owners, parties, points, transfer


@pytest.fixture
def market(market):
    market.apply(*parties("A B C"), *owners("TO"), *points("X Y"))
    return market


def test_the_seller_stays_primary_holder_unless_the_buyer_elects(market):
    market.apply(grant("A", 10), transfer("A", "B", 3), transfer("A", "C", 2, primary_holder=True))
    assert market.held("2017-12-01") == {"A": 5, "B": 3, "C": 2}
    assert market.held("2017-12-01", "primary_holder") == {"A": 8, "C": 2}


def test_a_buyer_that_never_registered_can_sell_on(market):
    market.apply(grant("A", 10), transfer("A", "FUND", 6), transfer("FUND", "C", 4, primary_holder=True))
    assert market.held("2017-12-01") == {"A": 4, "FUND": 2, "C": 4}
    assert market.held("2017-12-01", "primary_holder") == {"A": 6, "C": 4}
    market.refuses(transfer("FUNDS", "C", 1), saying="unknown participant")


@pytest.mark.parametrize(
    ("registration", "reason"),
    [
        ([], "not registered"),
        (parties("NEW", signed_statement=False), "has not signed"),
        (parties("NEW", credit_limit=29), "only $29.00 of free credit"),
    ],
)
def test_a_failed_election_is_recorded_and_does_not_stop_the_sale(market, registration, reason):
    *_, sale = market.apply(*registration, grant("A", 10), transfer("A", "NEW", 3, price=10, primary_holder=True))
    assert reason in sale.election_failure
    assert market.held("2017-12-01") == {"A": 7, "NEW": 3}
    assert market.held("2017-12-01", "primary_holder") == {"A": 10}


def test_an_owner_can_take_over_later(market):
    market.apply(grant("A", 10, tcc="t"), transfer("A", "B", 3))
    market.apply(do("elect_primary_holder", owner="B", tcc="t", start="2018-01-01"))
    assert market.held("2017-12-31", "primary_holder") == {"A": 10}
    assert market.held("2018-01-01", "primary_holder") == {"A": 7, "B": 3}


def test_a_sale_takes_the_oldest_tcc_first(market):
    market.apply(grant("A", 4, tcc="old"), grant("A", 10, tcc="new"), transfer("A", "B", 6))
    assert {row["tcc"]: row["mw"] for row in market.report("holdings") if row["owner"] == "B"} == {"old": 4, "new": 2}


def test_the_term_defaults_to_what_is_left_at_the_time_of_sale(market):
    market.apply(grant("A", 10), transfer("A", "B", 10, at="2018-01-15T09:00"))
    assert (market.held("2018-01-14"), market.held("2018-01-15")) == ({"A": 10}, {"B": 10})
    market.refuses(transfer("B", "C", 1, at="2018-05-01"), saying="give `at` or `start`")


def test_a_default_term_is_not_guessed_across_unlike_tccs(market):
    market.apply(grant("A", 4), grant("A", 10, **YEAR))
    market.refuses(transfer("A", "B", 6), saying="different terms")


def test_a_shortage_names_the_days(market):
    market.apply(grant("A", 10), transfer("A", "B", 8, start="2018-01-01", end="2018-01-31"))
    market.refuses(transfer("A", "C", 3), saying="only 2 MW to sell on that path from 2018-01-01 to 2018-01-31")


def test_on_peak_hours_can_be_sold_alone(market):
    market.apply(grant("A", 10), transfer("A", "B", 4, hours="on_peak"))
    rows = {(row["owner"], row["hours"]): row["mw"] for row in market.report("holdings")}
    assert rows == {("A", "all"): 6, ("A", "off_peak"): 4, ("B", "on_peak"): 4}


def test_only_an_owner_sells_directly_and_etcnl_then_becomes_a_tcc(market):
    market.apply(grant("A", 10), grant("TO", 10, "etcnl"))
    market.refuses(transfer("A", "B", 1, action="direct_sale"), saying="only a Transmission Owner")
    market.refuses(transfer("TO", "B", 1), saying="ETCNL, which cannot be sold in the secondary market")
    market.apply(transfer("TO", "B", 4, action="direct_sale"))
    assert "feasibility was not tested, because the ledger has no network" in market.notes[0]
    assert market.held("2017-12-01", "kind") == {"grandfathered_tcc": 10, "etcnl": 6, "direct_sale": 4}


def test_a_grandfathered_right_cannot_be_sold(market):
    market.apply(grant("A", 10, "grandfathered_right"))
    market.refuses(transfer("A", "B", 1), saying="Grandfathered Right")


def test_a_grant_can_differ_in_winter(market):
    market.apply(grant("A", 10, winter_mw=12, **YEAR))
    assert (market.held("2018-04-30"), market.held("2018-05-01")) == ({"A": 12}, {"A": 10})


DAYS = Term(date(2017, 11, 1), date(2017, 11, 8))
terms = st.lists(st.dates(*DAYS), min_size=2, max_size=2).map(lambda days: Term(*sorted(days)))
hours = st.sampled_from(list(CLASSES))


def some_movements(least_mw):
    def movement(tcc, term, hours, mw):
        return Movement(tcc, "auction", "A", "A", "X", "Y", *term, hours, Decimal(mw))

    return st.lists(st.builds(movement, st.sampled_from("ab"), terms, hours, st.integers(least_mw, 5)), max_size=6)


def level(moved, day, each):
    return sum(lot.mw for lot in moved if lot.start <= day <= lot.end and share_hours(lot.hours, each))


@given(some_movements(-5))
def test_netting_conserves_mw_in_every_hour(moved):
    for day in DAYS.days():
        for each in CLASSES["all"]:
            assert level(net(moved), day, each) == level(moved, day, each)


@given(some_movements(1), terms, hours)
def test_taking_what_is_there_gives_exactly_that_and_overdraws_nothing(moved, term, hours):
    held = net(moved)
    mw, _ = least(held, term, hours)
    taken = take(held, mw, term, hours)
    assert all(lot.mw > 0 for lot in net([*held, *(lot.reversed() for lot in taken)]))
    for day in DAYS.days():
        for each in CLASSES["all"]:
            assert level(taken, day, each) == (mw if term.start <= day <= term.end and share_hours(hours, each) else 0)


def test_a_refused_reversal_names_only_the_sales_that_still_stand(market):
    market.apply(grant("A", 10, tcc="twice"), transfer("A", "B", 4, tcc="twice"))
    market.apply(do("reverse", position=market.position, reason="a mistake"), transfer("A", "B", 3, tcc="twice"))
    undo = do("reverse", tcc="twice", reason="a mistake")
    market.refuses(undo, saying=f"that A has sold on: event {market.position}, A sold 3 MW")
