"""Evidence of a sound ledger has no fault for any reader, and a wrong outcome is found by those that it concerns."""

from decimal import Decimal
from pathlib import Path
from tempfile import mkdtemp

import pytest

from domain.auctions.events import AwardNoticeIssued, BidRejected, BidSubmitted, RoundCleared, TccAwarded
from domain.network.events import NetworkLoaded
from domain.settlement.events import RentSettled
from ledger.audit.signing import notary as writing
from tests.support.evidence import checked, evidence, faults, participants, restored
from tests.support.forgery import awarding, mention, paying
from tests.support.market import do


@pytest.fixture
def under_agreement(monkeypatch):
    monkeypatch.setattr(writing, "has_nda", lambda books, participant: True)


@pytest.fixture
def seen_by(tmp_path):
    def verdicts(forgery, *readers):
        """Each reader's, on its evidence of the forged history."""
        with restored(Path(mkdtemp(dir=tmp_path)) / "forged.db", forgery.lines()) as forged:
            return [checked(evidence(forged, reader)) for reader in readers]

    return verdicts


def test_no_reader_of_a_sound_ledger_finds_a_fault(sound_ledger):
    for reader in (None, *participants(sound_ledger)):
        assert faults(evidence(sound_ledger, reader)) == [], reader


def test_no_reader_under_the_agreement_does(sound_ledger, under_agreement):
    for reader in participants(sound_ledger):
        assert faults(evidence(sound_ledger, reader)) == [], reader


def test_a_participant_is_told_what_was_proved_and_what_was_not(settled):
    result = checked(evidence(settled.app, "A"))
    mention(result.proved, "A's orders in T round 1")
    mention(result.proved, "the posted orders of T round 1")
    mention(result.proved, "paid the reader the Congestion Rent")
    mention(result.proved, "balance of $64,650.00", "auction_purchase -$240.00", "congestion_rent $64,890.00")
    mention(result.unproven, "non-disclosure agreement")
    mention(result.unproven, "other parties' credit")
    assert result.summary().startswith("Not everything is proved")


def test_the_agreement_proves_feasibility(auction):
    auction.apply(do("record_nda", participant="A"))
    result = checked(evidence(auction.app, "A"))
    mention(result.proved, "T round 1 is feasible")
    mention(result.proved, "prices follow from the shadow prices")
    assert "non-disclosure" not in str(result)


def test_a_bid_that_should_have_won_is_found_by_its_bidder_and_by_anyone(auction, forge, seen_by):
    forgery = forge()
    forgery.change(forgery.find(BidSubmitted, bid="c"), price=Decimal(9), credit_used=Decimal(270))
    bidder, rival, public = seen_by(forgery, "C", "A", None)
    mention(bidder.findings, "bid c", "passed over for 30 MW")
    for each in (rival, public):
        mention(each.findings, "got no award of its 30 MW")


def test_while_bids_are_sealed_only_the_bidder_finds_it(auction, forge, seen_by):
    forgery = forge()
    forgery.change(forgery.find(BidSubmitted, bid="c"), price=Decimal(9), credit_used=Decimal(270))
    forgery.records = [each._replace(at=each.recorded_at) for each in forgery.records[:-3]]
    bidder, public = seen_by(forgery, "C", None)
    assert (bidder.ok, public.ok) == (False, True)
    mention(public.unproven, "are sealed", "3 in all")


def test_a_declared_cut_is_unproved_and_under_the_agreement_must_have_had_no_room(auction, forge, seen_by, monkeypatch):
    forgery = forge()
    award = forgery.find(TccAwarded, bid="a")
    forgery.change(award, **awarding(award.event, 20))
    forgery.change(forgery.find(RoundCleared), notes={"a": "cut by rounding"})
    forgery.records = forgery.records[: award.position + 1]
    bidder, public = seen_by(forgery, "A", None)
    assert (bidder.ok, public.ok) == (True, True)
    mention(bidder.unproven, "declares a cut of a")
    mention(public.unproven, "declares cuts")
    monkeypatch.setattr(writing, "has_nda", lambda books, participant: True)
    mention(seen_by(forgery, "A")[0].findings, "had room for more")


def test_an_award_that_answers_no_bid_is_found_by_anyone(auction, forge, seen_by):
    forgery = forge()
    forgery.change(forgery.find(BidSubmitted, bid="b"), price=Decimal(3), credit_used=Decimal(210))
    bidder, public = seen_by(forgery, "B", None)
    mention(bidder.findings, "B named $3.00", "$4.00")
    mention(public.findings, "no order at that price or better explains")


def test_a_wrong_price_of_an_award_is_found_by_anyone_and_a_wrong_charge_by_its_payer(auction, forge, seen_by):
    forgery = forge()
    first, second = (forgery.find(TccAwarded, bid=name) for name in "ab")
    forgery.change(first, **awarding(first.event, 60, price=1))
    charged = forgery.change(second, postings=paying(second.event, -320))
    payer, public = seen_by(forgery, "B", None)
    assert [each.position for each in public.findings] == [first.position]
    mention(payer.findings, f"event {charged}", "should be -160")


def test_a_rent_that_is_a_cent_short_is_found_by_its_holder(settled, forge, seen_by):
    forgery = forge()
    rent = forgery.find(RentSettled, participant="A")
    forgery.change(rent, total=Decimal("64889.99"), postings=paying(rent.event, "64889.99"))
    holder, rival = seen_by(forgery, "A", "B")
    mention(holder.findings, "$64,889.99", "should be $64,890.00")
    assert rival.ok


def test_a_missing_award_notice_is_found_by_the_winner(auction, forge, seen_by):
    forgery = forge()
    forgery.drop(forgery.find(AwardNoticeIssued, participant="A"))
    mention(seen_by(forgery, "A")[0].findings, "A got no award notice")


def test_more_than_the_line_carries_is_found_under_the_agreement(auction, forge, seen_by, under_agreement):
    forgery = forge()
    loaded = forgery.find(NetworkLoaded)
    case = loaded.event.model.case
    case = case.model_copy(update={"branches": (case.branches[0]._replace(rate_a_mw=90.0),)})
    forgery.change(loaded, model=loaded.event.model.model_copy(update={"case": case}))
    mention(seen_by(forgery, "C")[0].findings, "not feasible", "100 of 90 MW")


def test_a_valid_bid_that_was_rejected_is_found_under_the_agreement(auction, forge, seen_by, under_agreement):
    forgery = forge()
    record = forgery.find(BidSubmitted, bid="c")
    terms = {name: value for name, value in record.event if name in BidRejected.model_fields}
    forgery.replace(record, BidRejected(**terms, reason="no credit"))
    mention(seen_by(forgery, "C")[0].findings, "although it broke no rule")


def test_a_price_that_the_shadow_prices_do_not_give_is_found_under_the_agreement(
    auction, forge, seen_by, under_agreement
):
    forgery = forge()
    result = forgery.find(RoundCleared)
    halved = result.event.prices[0].model_copy(update={"by_point": {"X": Decimal(0), "Y": Decimal(2)}})
    forgery.change(result, prices=(halved,))
    mention(seen_by(forgery, "C")[0].findings, "prices Y at 2", "give 4.0000")
