"""Fixed Price awards, prices, bills and defaults. Each forged event breaks the tariff, but agrees with itself."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache

import pytest

from domain.disputes.events import CorrectionNoticeIssued
from domain.fixed_price import events
from tests.support.campaign.stories import told
from tests.support.fixed_price import SETUP, convert, eta, pay, reassign, run
from tests.support.forgery import Forgery, mention
from tests.support.market import do, line, parties

story = cache(told)


@pytest.fixture
def converted(rules):
    """The LSE asked for 50 MW for ten years from May 2018, at $1,000, and got the 40 MW that fit."""
    rules.apply(*SETUP, line(40), eta(), convert())
    return rules


def awarding(event, **changes):
    return {**changes, "movements": (event.movements[0]._replace(**changes),)}


@pytest.mark.parametrize("name", ["historic", "elections", "non_historic", "late_facts"])
def test_a_sound_history_leaves_only_what_came_from_elsewhere_unproved(name):
    doubts = [each for each in story(name).findings() if each.verdict != "proved"]
    assert {each.verdict for each in doubts} <= {"unproved"}
    assert [each for each in doubts if "published" not in each.detail and each.check != "round_from_elsewhere"] == []


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"mw": Decimal(41)}, "overloads branch 1"),
        ({"mw": Decimal(39)}, "more than feasibility needs"),
        ({"end": date(2048, 4, 30)}, "not one that the tariff offers"),
        ({"start": date(2018, 11, 1), "end": date(2028, 10, 31)}, "cannot start on 2018-11-01"),
        ({"poi": "Y", "pow": "X"}, "its path is"),
    ],
)
def test_an_award_on_other_terms_is_found(converted, changes, fault):
    forgery = Forgery(converted)
    record = forgery.find(events.FixedPriceAwarded)
    forgery.change(record, **awarding(record.event, **changes))
    mention(forgery.findings(), f"event {record.position}", fault)


def test_an_award_beyond_the_lses_credit_or_below_zero_is_found(converted):
    forgery = Forgery(converted)
    record = forgery.find(events.FixedPriceAwarded)
    forgery.change(record, price=Decimal(10**9))
    mention(forgery.findings(), "of free credit")
    forgery.change(record, price=Decimal(-1))
    mention(forgery.findings(), "below zero")


def test_a_historic_price_that_follows_from_a_forged_worksheet_is_found():
    forgery = Forgery(story("historic"))
    record = forgery.find(events.FixedPriceAwarded, tcc="fp")
    worksheet = record.event.worksheet.model_copy(update={"months": record.event.worksheet.months[1:]})
    forgery.change(record, worksheet=worksheet, price=worksheet.price())
    mention(forgery.findings(), f"event {record.position}", "the ledger's inputs give $15,518.68")


def test_nominations_that_get_more_than_their_share_are_found():
    forgery = Forgery(story("non_historic"))
    record = forgery.find(events.NominationsAllocated)
    forgery.change(record, mw={tcc: mw + 1 for tcc, mw in record.event.mw.items()})
    mention(forgery.findings(), f"event {record.position}", "overloads branch 1")
    forgery.change(record, scale=Decimal(1))
    mention(forgery.findings(), "scale is 1, but should be 16")


def test_a_bill_that_is_doubled_throughout_is_found(converted):
    converted.apply(run("2018-05-01"))
    forgery = Forgery(converted)
    record = forgery.find(events.FixedPriceBilled)
    doubled = tuple(replace(each, amount=2 * each.amount) for each in record.event.postings)
    forgery.change(record, amount=2 * record.event.amount, postings=doubled)
    mention(forgery.findings(), "amount is 80000.00, but should be 40000.00")


@pytest.mark.parametrize(
    ("kind", "fault"),
    [(events.FixedPriceBilled, "was not billed"), (events.FixedPriceSurrendered, "no default was recorded")],
)
def test_what_a_run_of_the_deadlines_left_out_is_found(converted, kind, fault):
    converted.apply(eta(eta="other", notice_deadline="2018-05-15"), run("2018-06-01"))
    forgery = Forgery(converted)
    for each in {kind, events.FixedPriceSurrendered}:
        forgery.drop(forgery.find(each))
    mention(forgery.findings(), "the deadlines were run", fault)


def test_a_surrender_within_the_cure_period_is_found(converted):
    converted.apply(run("2018-05-09"))
    forgery = Forgery(converted)
    record = forgery.find(events.FixedPriceSurrendered)
    forgery.records[record.position - 1] = record._replace(at=record.at.replace(day=8))
    mention(forgery.findings(), "no payment was past its cure period")


def test_a_reinstatement_as_a_favour_is_found(converted):
    converted.apply(run("2018-06-01"))
    forgery = Forgery(converted)
    forgery.append(events.FixedPriceReinstated(tcc="fp", participant="LSE", reason="a favour"))
    mention(forgery.findings(), "no surrender of fp was reversed")


def test_a_shift_of_load_that_is_rounded_up_is_found(converted):
    converted.apply(pay(40_000, "2018-05-01"), reassign(33, "2018-08-01"))
    forgery = Forgery(converted)
    record = forgery.find(events.FixedPriceReassigned)
    moved = tuple(lot._replace(mw=Decimal(14).copy_sign(lot.mw)) for lot in record.event.movements)
    forgery.change(record, mw=Decimal(14), movements=moved)
    mention(forgery.findings(), "mw is 14, but should be 13")


def test_a_shift_of_load_that_leaves_a_later_term_behind_is_found():
    forgery = Forgery(story("historic"))
    forgery.drop(forgery.find(events.FixedPriceReassigned, tcc="second"))
    mention(forgery.findings(), "calls for a FixedPriceReassigned of second")


def test_a_sale_of_days_that_are_not_paid_for_is_found(converted):
    sale = do("transfer", seller="LSE", buyer="C", poi="X", pow="Y", mw=5, start="2018-06-01", end="2018-06-30")
    converted.apply(*parties("C"), pay(40_000, "2018-05-01"), sale)
    forgery = Forgery(converted)
    forgery.drop(forgery.find(events.FixedPricePaymentReceived))
    mention(forgery.findings(), "fp is not paid for from 2018-05-01")


def test_an_award_made_final_within_its_dispute_period_is_found(converted):
    forgery = Forgery(converted)
    forgery.append(events.FixedPriceFinalized(tcc="fp", participant="LSE"))
    mention(forgery.findings(), "its dispute period is not over")


def test_a_default_that_is_undone_by_a_payment_after_the_cure_period_is_found(converted):
    converted.apply(run("2018-06-01"))
    first = converted.position
    converted.apply(pay(40_000, "2018-05-08"))
    forgery = Forgery(converted)
    forgery.records[first:] = [each._replace(at=each.at.replace(day=9)) for each in forgery.records[first:]]
    mention(forgery.findings(), "it was due by 2018-05-08, but no default was recorded")


def test_a_default_that_a_part_payment_wipes_out_is_found(converted):
    # The shift shows that the ledger is on rulebook 2, before which such a default waited for the next run.
    converted.apply(reassign(10, "2020-05-01"), run("2018-06-01"), pay(1, "2018-05-08"))
    forgery = Forgery(converted)
    del forgery.records[forgery.find(events.FixedPriceSurrendered).position - 1 :]
    mention(forgery.findings(), "was still due, but was not reimposed")


def test_a_notice_that_misstates_the_whole_terms_cost_before_a_correction_is_found(converted):
    converted.apply(do("correct_fixed_price", tcc="fp", price=900, reason="a slip"))
    forgery = Forgery(converted)
    record = forgery.find(CorrectionNoticeIssued, participant="LSE")
    forgery.change(record, amounts=(record.event.amounts[0].model_copy(update={"before": Decimal(-1)}),))
    mention(forgery.findings(), "went from -$400,000.00 to -$360,000.00")


def test_a_corrected_price_of_which_nobody_was_told_is_found(converted):
    converted.apply(reassign(1, "2020-05-01"), do("correct_fixed_price", tcc="fp", price=900, reason="a slip"))
    forgery = Forgery(converted)
    forgery.drop(forgery.find(CorrectionNoticeIssued, participant="LSE"))
    mention(forgery.findings(), "LSE was not told of the correction to tcc fp")


def refitted(market):
    market.apply(do("correct_limit", network="grid", branch="1", rate_a_mw=45, reason="a slip"))
    return market


@pytest.mark.parametrize(("mw", "fault"), [(46, "overloads branch 1"), (44, "more than feasibility needs")])
def test_an_award_that_is_worked_out_again_wrongly_is_found(converted, mw, fault):
    refitted(converted).apply(do("catch_up"))
    forgery = Forgery(converted)
    record = forgery.find(events.FixedPriceCorrected)
    forgery.change(record, mw=Decimal(mw), movements=(record.event.movements[0]._replace(mw=Decimal(mw - 40)),))
    mention(forgery.findings(), f"event {record.position}", fault)


def test_an_award_made_final_on_a_corrected_network_is_found(converted):
    converted.apply(do("finalize_fixed_price", tcc="fp", at="2018-02-01"))
    finalized = Forgery(converted).find(events.FixedPriceFinalized)
    forgery = Forgery(refitted(converted))
    loaded = forgery.records[-1]
    forgery.records[-2:] = [loaded._replace(position=finalized.position), finalized._replace(position=loaded.position)]
    mention(forgery.findings(), "became final while the award of fp was stale")


def test_a_year_that_is_reopened_with_no_money_going_back_is_found(converted):
    converted.apply(pay(40_000, "2018-05-01"), do("finalize_fixed_price", tcc="fp", at="2018-05-01"))
    forgery = Forgery(converted)
    forgery.append(events.FixedPriceYearReopened(tcc="fp", participant="LSE", year=date(2018, 5, 1)))
    mention(forgery.findings(), "calls for a FixedPricePaymentRefunded of fp")


def test_a_shift_that_is_made_again_on_other_terms_is_found(converted):
    converted.apply(reassign(50, "2020-05-01"), reassign(10, "2019-05-01"))
    forgery = Forgery(converted)
    record = forgery.find(events.FixedPriceReassigned)
    forgery.change(record, load_mw=Decimal(51))
    mention(forgery.findings(), "load_mw is 51, but should be 50")


def test_a_shift_that_leaves_unsold_days_behind_is_found(converted):
    converted.apply(reassign(50, "2020-05-01"))
    forgery = Forgery(converted)
    record = forgery.find(events.FixedPriceReassigned)
    forgery.change(record, movements=tuple(lot._replace(start=date(2020, 6, 1)) for lot in record.event.movements))
    mention(forgery.findings(), "do not take 20 MW from 2020-05-01")


def test_a_corrected_notice_with_no_reason_is_found():
    forgery = Forgery(story("non_historic"))
    forgery.change(forgery.find(events.PurchaseIntended, reason=None), corrects=True)
    mention(forgery.findings(), "gives no reason")
