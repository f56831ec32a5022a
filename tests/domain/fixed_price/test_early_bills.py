"""A year is billed before it begins only while a payment reaches it."""

import pytest

from tests.support.fixed_price import award, charged, convert, deadlines, eta, pay, run
from tests.support.market import do


def correction(at="2018-06-01", **fields):
    return do("correct_fixed_price", tcc="fp", reason="mistyped", at=at, **fields)


def reversal(position, at):
    return do("reverse", position=position, reason="a mistake", at=at)


def last(market, name):
    return max(row["position"] for row in market.report("log", type=name))


def billed_and_owing(market):
    return -charged(market).get("fixed_price_charge", 0), award(market)["owing"]


@pytest.mark.parametrize(("wrong", "right"), [({"mw": 10}, {"mw": 50}), ({"price": 200}, {"price": 1000})])
def test_early_bills_follow_a_correction_up_and_down(market, wrong, right):
    """The $50,000 pay for five years at $10,000, or for one at $50,000."""
    market.apply(eta(), convert(**wrong), pay(50_000, "2018-05-01", in_advance=True), correction(**right))
    assert billed_and_owing(market) == (50_000, 0)
    assert deadlines(market) == [("2019-05-01", "fp", 50_000)]
    market.apply(correction(**wrong))
    assert billed_and_owing(market) == (50_000, 0)
    assert deadlines(market) == [("2023-05-01", "fp", 10_000)]
    market.apply(correction(**right), run("2019-05-01"))
    assert billed_and_owing(market) == (100_000, 50_000)


def test_a_year_that_is_paid_in_part_keeps_its_bill(market):
    market.apply(eta(), convert(mw=10), pay(60_000, "2018-05-01", in_advance=True), correction(mw=50))
    assert billed_and_owing(market) == (100_000, 40_000)


def test_a_reversed_payment_leaves_only_the_bills_of_years_that_have_begun(converted):
    converted.apply(pay(150_000, "2019-03-01", in_advance=True))
    converted.apply(reversal(last(converted, "FixedPricePaymentReceived"), "2019-05-02"))
    assert billed_and_owing(converted) == (100_000, 50_000)
    converted.apply(pay(100_000, "2019-05-03", in_advance=True))
    assert billed_and_owing(converted) == (150_000, 0)


def test_early_bills_go_with_a_refund_and_come_back_with_its_reversal(converted):
    converted.apply(pay(150_000, "2019-03-01", in_advance=True))
    converted.apply(do("refund_fixed_price", tcc="fp", amount=100_000, reason="asked for", at="2019-03-02"))
    assert billed_and_owing(converted) == (100_000, 0)
    converted.apply(reversal(last(converted, "FixedPricePaymentRefunded"), "2019-03-03"))
    assert billed_and_owing(converted) == (200_000, 0)


def test_a_correction_with_an_earlier_date_keeps_a_bill_that_has_fallen_due(converted):
    converted.apply(run("2019-05-01"), correction(price=1100))
    assert billed_and_owing(converted) == (110_000, 60_000)
