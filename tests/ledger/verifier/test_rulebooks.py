"""The second rulebook, and that nobody escapes them by claiming the first."""

from decimal import Decimal

import pytest

from domain.auctions.events import BidSubmitted, CapacityPaid, RoundCleared, TccAwarded
from domain.core.rulebook import RULEBOOK
from domain.fixed_price.events import FixedPriceCorrected
from domain.trading.events import DirectSaleMade
from ledger.audit.verify import verify
from ledger.inputs.source import Source
from ledger.verifier.exports import verify_export
from ledger.write.batch import Batch
from tests.compatibility.fixtures import Fixture
from tests.support.evidence import restored
from tests.support.fixed_price import auctions, congestion, convert, deflator, eta
from tests.support.forgery import Forgery, leave_over, mention, paying
from tests.support.market import (
    WINTER,
    YEAR,
    bid,
    centralized,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    offer,
    owners,
    parties,
    transfer,
)

BACK = {"poi": "Y", "pow": "X"}


@pytest.fixture
def rules(rules):
    rules.apply(*owners("TO"), *parties("A B"), line(100))
    return rules


def test_an_older_rulebook_cannot_be_claimed_once_the_ledger_has_moved_on(rules):
    rules.apply(monthly_auction(), bid("A", 10, 5), clear())
    forgery = Forgery(rules)
    position = forgery.change(forgery.find(RoundCleared), edition=1)
    mention(forgery.findings(), f"event {position}:", "claims rulebook 1")


def test_a_rulebook_that_does_not_exist_yet_is_a_fault(rules):
    rules.apply(monthly_auction(), bid("A", 10, 5), clear())
    forgery = Forgery(rules)
    position = forgery.change(forgery.find(RoundCleared), edition=RULEBOOK + 1)
    mention(forgery.findings(), f"event {position}:", f"no rulebook {RULEBOOK + 1}")


def test_a_computed_and_corrected_fixed_price_of_rulebook_2_is_still_sound(rules):
    """Its worksheet names rulebook 2, and its correction names none."""
    rules.today = "2018-01-15"
    rules.apply(*parties("LSE", roles=["lse"]), deflator(y2015=100, y2016=102, y2017=105), *congestion(), *auctions())
    rules.apply(eta(), convert(price=None), do("correct_fixed_price", tcc="fp", price=900, reason="as published"))
    forgery = Forgery(rules)
    for record in list(forgery.records):
        event, fields = record.event, {}
        if getattr(event, "worksheet", None):
            fields["worksheet"] = event.worksheet.model_copy(update={"edition": 2})
        if hasattr(event, "edition"):
            fields["edition"] = None if isinstance(event, FixedPriceCorrected) else 2
        forgery.change(record, **fields)
    assert forgery.findings() == []


def test_the_summary_says_which_rulebooks_judged_the_history(tmp_path):
    with restored(tmp_path / "ledger.db", Fixture("format-1").export.read_bytes().splitlines()) as ledger:
        (before,) = (line for line in verify(ledger).lines() if line.startswith("Judged by"))
        ledger.write(
            Batch.of([Source("a", "", [("1", monthly_auction(auction="U")), ("2", bid("Z", 1, 1, auction="U"))])], "t")
        )
        (after,) = (line for line in verify(ledger).lines() if line.startswith("Judged by"))
    assert before == "Judged by rulebook 1 (release 0.1), as no event was seen to name a later one."
    current = f"rulebook {RULEBOOK} (the current one)"
    assert after == f"Judged by {current} from event 327, and before that by rulebook 1 (release 0.1)."


def test_the_first_format_is_told_of_capacity_that_a_round_did_not_use_up():
    with Fixture("format-1").export.open("rb") as lines:
        result = verify_export("ledger.jsonl", lines)
    assert result.ok
    mention(result.irregular, "after spring round 1", "1065 of 1000 MW")


def test_each_day_of_a_seasonal_set_must_give_up_its_share(rules):
    rules.apply(grant("TO", 60, "original_residual", winter_mw=100, **YEAR), centralized(("1", 100, YEAR)), clear())
    forgery = Forgery(rules)
    paid = forgery.find(CapacityPaid)
    forgery.change(paid, movements=tuple(each._replace(mw=Decimal(-60)) for each in paid.event.movements))
    mention(forgery.findings(), "did not use up just its own share")


def test_a_payment_cannot_be_cut_when_the_round_could_fund_it(rules):
    rules.apply(grant("TO", 50, "etcnl"), centralized(("1", 100, WINTER)), bid("A", 200, 10), clear())
    forgery = Forgery(rules)
    paid = forgery.find(CapacityPaid)
    forgery.change(paid, cut=Decimal(100), postings=paying(paid.event, 400))
    leave_over(forgery, 600)
    mention(forgery.findings(), "although it could fund more")


def test_a_round_that_pays_out_more_than_it_took_in_is_a_fault(rules):
    rules.apply(grant("TO", 200, "etcnl"), centralized(("1", 100, WINTER)), bid("A", 200, 10), clear())
    forgery = Forgery(rules)
    paid = forgery.find(CapacityPaid)
    forgery.change(paid, cut=Decimal(0), postings=paying(paid.event, 2000))
    mention(forgery.findings(), "paid $1,000.00 more than it took in")


def test_the_best_bid_cannot_be_left_out_as_if_for_credit(rules):
    rules.apply(monthly_auction(), bid("A", 200, 5), bid("B", 10, 1, bid="b"), clear())
    forgery = Forgery(rules)
    forgery.change(forgery.find(BidSubmitted, bid="b"), price=Decimal(9), credit_used=Decimal(90))
    forgery.change(forgery.find(RoundCleared), credit_limited_mw={"b": Decimal(0)}, notes={"b": "cut for credit"})
    mention(forgery.findings(), "B had the credit for all of it")


def test_a_counterflow_that_others_rely_on_cannot_be_dropped(rules):
    rules.apply(grant("A", 150), grant("TO", 50, "original_residual", **BACK), centralized(("1", 100, WINTER)), clear())
    forgery = Forgery(rules)
    result = forgery.find(RoundCleared)
    (lot,) = result.event.counterflows
    where = {"auction": "T", "round": "1", "result": result.position, "participant": "TO", "tcc": lot.tcc}
    forgery.append(CapacityPaid(**where, base_mw=50, mw=50, price=0, movements=(lot.reversed(),), **WINTER))
    mention(forgery.findings(), "150 of 100 MW", "sold twice")


def test_stage_two_cannot_sell_a_later_sub_auctions_capacity(rules):
    plan = centralized(("y", 25, YEAR), ("s", None, YEAR), ("h", 75, WINTER))
    rules.apply(plan, bid("A", 10, 20, "y"), clear("y"), bid("B", 75, 1, "s"), clear("s"))
    forgery = Forgery(rules)
    assert forgery.find(TccAwarded).event.mw == 15
    forgery.change(forgery.find(RoundCleared), held_percent=Decimal(0))
    mention(forgery.findings(), "percent held for later rounds")


def test_an_offer_that_cannot_sell_excuses_no_credit(rules):
    rules.apply(grant("A", 50), monthly_auction(), offer("A", 50, 1000), bid("A", 50, 10))
    forgery = Forgery(rules)
    forgery.change(forgery.find(BidSubmitted), credit_used=Decimal(0), self_offered_mw=Decimal(50))
    mention(forgery.findings(), "credit_used is 0, but should be 500")


def test_direct_sales_add_up_against_the_buyers_credit(rules):
    sale = transfer("TO", "POOR", 10, action="direct_sale", price=6, primary_holder=True, **WINTER)
    rules.apply(*parties("POOR", credit_limit=100), grant("TO", 50), sale)
    forgery = Forgery(rules)
    position = forgery.append(forgery.find(DirectSaleMade).event)
    mention(forgery.findings(), f"event {position}:", "not eligible")
