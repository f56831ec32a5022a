"""Title to TCCs."""

from decimal import Decimal

import pytest

from domain.auctions.events import TccOffered
from domain.capacity.events import AgreementTerminated
from domain.core.events import EntryReversed
from domain.holdings.events import RightGranted, TccRetired, TccUnbundled
from domain.participants.events import ParticipantRegistered
from domain.settlement.events import RentSettled
from domain.trading.events import DirectSaleMade, PrimaryHolderElected, SecondaryTransferReported
from tests.support.evidence import evidence, faults
from tests.support.forgery import Forgery, mention, paying
from tests.support.market import WINTER, do, grant, line, monthly_auction, offer, parties, points, prices, transfer


@pytest.fixture
def sold(rules):
    rules.apply(*parties("A B"), line(100), grant("A", 10, tcc="G"), transfer("A", "B", 8, **WINTER))
    return rules


def test_a_sale_that_makes_mw_is_caught(sold):
    forgery = Forgery(sold)
    sale = forgery.find(SecondaryTransferReported)
    gave, got = sale.event.movements
    forgery.change(sale, movements=(gave, got._replace(mw=Decimal(9))))
    mention(forgery.findings(), f"event {sale.position}:", "not what the seller gave up")


def test_selling_the_same_mw_twice_is_caught_even_if_they_are_bought_back(sold):
    forgery = Forgery(sold)
    position = forgery.append(forgery.find(SecondaryTransferReported).event)
    forgery.append(EntryReversed.of(forgery.records[-1], "covering up"))
    mention(forgery.findings(), f"event {position}: it leaves A with -6 MW of G for 2017-11-01 to 2018-04-30")


def test_reversing_a_grant_that_was_sold_on_is_caught(sold):
    forgery = Forgery(sold)
    position = forgery.append(EntryReversed.of(forgery.find(RightGranted), "a slip"))
    mention(forgery.findings(), f"event {position}:", "leaves A with -8 MW")


def test_a_grant_cannot_carry_more_than_it_says_nor_any_money(sold):
    sold.apply(*prices("2017-11-01", "2017-11-30", X=0, Y=1), do("settle_month", month="2017-11"))
    forgery = Forgery(sold)
    gift = paying(forgery.find(RentSettled).event, 5, kind="payment")
    position = forgery.change(forgery.find(RightGranted), mw=Decimal(5), postings=gift)
    findings = forgery.findings()
    mention(findings, f"event {position}:", "moves other MW")
    mention(findings, f"event {position}:", "moves money")


def test_an_offer_that_pledges_nothing_is_caught(sold):
    sold.apply(monthly_auction(), offer("A", 2, 1))
    forgery = Forgery(sold)
    position = forgery.change(forgery.find(TccOffered), lots=())
    mention(forgery.findings(), f"event {position}:", "pledged other MW")


def test_only_a_transmission_owner_makes_a_direct_sale(sold):
    forgery = Forgery(sold)
    sale = forgery.find(SecondaryTransferReported)
    forgery.replace(sale, DirectSaleMade.based_on(sale.event))
    mention(forgery.findings(), f"event {sale.position}:", "A is not one")


@pytest.mark.parametrize(("limit", "forged_limit", "saying"), [(80, 79, "not eligible"), (79, 80, "was eligible")])
def test_an_election_succeeds_exactly_when_the_buyer_has_the_credit(rules, limit, forged_limit, saying):
    sale = transfer("A", "B", 8, price=10, primary_holder=True, **WINTER)
    rules.apply(*parties("A"), *parties("B", credit_limit=limit), line(100), grant("A", 10), sale)
    forgery = Forgery(rules)
    forgery.change(forgery.find(ParticipantRegistered, participant="B"), credit_limit=Decimal(forged_limit))
    mention(forgery.findings(), saying)


def test_a_later_election_needs_a_signed_statement(sold):
    sold.apply(do("elect_primary_holder", owner="B", tcc="G"))
    forgery = Forgery(sold)
    forgery.change(forgery.find(ParticipantRegistered, participant="B"), signed_statement=False)
    mention(forgery.findings(), f"event {forgery.find(PrimaryHolderElected).position}:", "not eligible")


def retirement(**more):
    return do(
        "retire", **{"holder": "A", "tcc": "G", "mw": 2, "price": 6, "funded_by": {"B": 1}, "reason": "r", **more}
    )


@pytest.mark.parametrize(
    ("change", "saying"),
    [
        ({"mw": Decimal(1)}, "but ends other MW"),
        ({"price": Decimal(7)}, "it should pay A $14.00"),
        ({"funded_by": {"A": Decimal(1)}}, "is not due"),
        ({"tcc": "other"}, "not of other"),
    ],
)
def test_a_retirement_that_differs_from_its_terms_is_caught(sold, change, saying):
    sold.apply(retirement())
    forgery = Forgery(sold)
    forgery.change(forgery.find(TccRetired), **change)
    mention(forgery.findings(), saying)


def test_a_retirement_and_an_election_that_was_made_again_are_proved_in_evidence(market):
    market.apply(*parties("A B"), line(100), *points("M"), grant("A", 10, tcc="G"), retirement())
    market.apply(transfer("A", "NEW", 1, primary_holder=True), do("unbundle", holder="A", tcc="G", via=["M"]))
    market.apply(
        *parties("NEW", at="2017-08-01"), do("reverse", tcc="G", reason="r"), grant("A", 20, tcc="G"), do("catch_up")
    )
    assert market.held("2017-11-01", "primary_holder") == {"A": 2 * 17, "NEW": 1}
    for reader in ("A", "B", "NEW", None):
        assert faults(evidence(market.app, reader)) == []


def test_legs_that_outlive_their_agreement_are_caught_and_excused_only_in_an_old_ledger(rules):
    unbundle = do("unbundle", holder="A", tcc="G", via=["M"], start="2018-03-01")
    rules.apply(*parties("A B"), line(100), *points("M"), grant("A", 10, tcc="G"), transfer("A", "B", 1), unbundle)
    rules.apply(do("terminate_agreement", tcc="G", end="2017-12-31", reason="r"))
    forgery = Forgery(rules)
    ended = forgery.find(AgreementTerminated)
    forgery.change(ended, movements=tuple(lot for lot in ended.event.movements if lot.tcc == "G"))
    mention(forgery.findings(), "its movements are out by", "G/1")
    forgery.change(forgery.find(SecondaryTransferReported), edition=2)
    assert forgery.findings() == []


@pytest.mark.parametrize(
    ("change", "saying"),
    [({"price": Decimal(1)}, "its price is 1"), ({"election_failure": "no"}, "its election failed")],
)
def test_a_sale_that_is_made_again_on_other_terms_is_caught(sold, change, saying):
    sold.apply(transfer("A", "NEW", 1, primary_holder=True), *parties("NEW", at="2017-08-01"), do("catch_up"))
    forgery = Forgery(sold)
    forgery.change(forgery.find(SecondaryTransferReported), **change)
    mention(forgery.findings(), saying)


def test_legs_that_would_not_pay_the_same_are_caught(sold):
    sold.apply(*points("M"), do("unbundle", holder="A", tcc="G", via=["M"]))
    forgery = Forgery(sold)
    unbundled = forgery.find(TccUnbundled)
    forgery.change(unbundled, movements=unbundled.event.movements[:-1])
    mention(forgery.findings(), "would not pay the same")
