"""What holds for the checks as a whole."""

import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest
from msgspec.structs import asdict

from domain.auctions.events import (
    AuctionOpened,
    AwardNoticeIssued,
    BidSubmitted,
    ResidualAllocated,
    RoundCleared,
    TccAwarded,
)
from domain.settlement.events import RentSettled
from ledger.format import events
from ledger.format.reading import read_event
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.checks import check
from ledger.verifier.core.state import State
from ledger.verifier.exports import opinion_on
from ledger.verifier.review import DEFECT, review
from tests.support.campaign.outcomes import HISTORIES, history
from tests.support.campaign.trial import as_event
from tests.support.forgery import Forgery, mention, paying
from tests.support.market import bid, clear, do, line, monthly_auction, parties

REPRICE = do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="wrong limit")


def test_a_faithful_copy_has_no_findings(settled):
    assert Forgery(settled).findings() == []


@pytest.mark.parametrize(
    ("kind", "changes", "saying"),
    [
        (TccAwarded, {}, "belongs to no round's result"),
        (TccAwarded, {"result": 1}, "belongs to no round's result"),
        (TccAwarded, {"round": "9"}, "belongs to no round's result"),
        (ResidualAllocated, {"result": 10**6}, "belongs to no round's result"),
        (RentSettled, {}, "no month's settlement"),
        (AwardNoticeIssued, {}, "no notice was due"),
        (BidSubmitted, {"bid": "late"}, "after the round had cleared"),
        (AuctionOpened, {}, "opens auction T again"),
    ],
)
def test_no_extra_event_escapes(settled, kind, changes, saying):
    forgery = Forgery(settled)
    position = forgery.append(forgery.find(kind).event.model_copy(update=changes))
    mention(forgery.findings(), f"event {position}:", saying)


def test_an_event_that_names_what_does_not_exist_is_a_fault_and_the_others_go_on(settled):
    forgery = Forgery(settled)
    broken = forgery.change(forgery.find(RoundCleared), auction="nowhere")
    rent = forgery.find(RentSettled)
    forgery.change(rent, postings=paying(rent.event, 1))
    findings = forgery.findings()
    mention(findings, f"event {broken}:", "there is no auction nowhere")
    mention(findings, f"event {rent.position}:", "amount is 1")


def test_a_result_that_cannot_be_projected_does_not_stop_the_other_checks(settled):
    forgery = Forgery(settled)
    broken = forgery.change(forgery.find(RoundCleared), stretches=())
    rent = forgery.find(RentSettled)
    forgery.change(rent, postings=paying(rent.event, 1))
    findings = forgery.findings()
    mention(findings, f"event {broken}:")
    mention(findings, f"event {rent.position}:", "amount is 1")


def test_only_a_checkpoint_catches_a_rewrite_that_keeps_every_rule(auction):
    forgery = Forgery(auction)
    checkpoint = "{}:{}".format(*forgery.verify().head)
    forgery.change(forgery.find(BidSubmitted, bid="c"), price=Decimal(1), credit_used=Decimal(30))
    assert forgery.findings() == []
    (finding,) = forgery.findings(checkpoint)
    assert "history was rewritten" in finding


def test_no_wording_is_ever_compared(settled):
    settled.apply(REPRICE)
    forgery = Forgery(settled)
    for record in forgery.records:
        words, reworded = f"words {record.position}", {}
        if getattr(record.event, "postings", ()):
            reworded["postings"] = tuple(replace(each, section=words) for each in record.event.postings)
        if getattr(record.event, "reason", None):
            reworded["reason"] = words
        forgery.change(record, **reworded)
    assert forgery.findings() == []


def test_a_check_that_crashes_is_blamed_on_tccledger_and_gives_no_clean_bill(settled, monkeypatch):
    monkeypatch.setattr(Auctions, "path_price", lambda *_: {}["oops"])
    result = Forgery(settled).verify()
    monkeypatch.undo()
    assert (result.findings, result.ok) == ([], False)
    mention(result.unproven, "award_charge", "error in tccledger itself", "KeyError")
    assert "no verdict, because of a defect in tccledger" in result.summary()
    assert "No faults" not in str(result)
    assert "award_charge" not in {each.check for each in result.proved}


def test_the_checks_never_pass_over_a_line_in_silence(auction):
    first, second, *_ = Forgery(auction).lines()
    found = opinion_on([first, second + b"\n", b"nonsense"]).findings
    assert [(each.position, each.verdict) for each in found if each.check == "readable"] == [
        (2, "fault"),
        (None, "fault"),
    ]


@pytest.mark.parametrize(
    ("kind", "changes"), [(AuctionOpened, {"dispute_days": 10**8}), (TccAwarded, {"mw": Decimal("1E+200")})]
)
def test_a_date_or_a_number_beyond_all_range_is_the_ledgers_fault(auction, kind, changes):
    forgery = Forgery(auction)
    forgery.change(forgery.find(kind), **changes)
    result = forgery.verify()
    mention(result.findings, "out of range")
    assert DEFECT not in {each.check for each in result.verdicts}


def test_a_check_with_nothing_to_look_at_proves_nothing(rules):
    rules.apply(*parties("A"))
    assert [each.check for each in rules.findings()] == ["registration"]
    rules.apply(line(100), monthly_auction(), bid("A", 200, 5), clear())
    proved = " ".join(each.detail for each in rules.findings())
    assert re.findall(r"(?i)Fixed Price|Expan|Incremental|AAR|Stage 2|forfeit|revers|correction|approv", proved) == []


def test_a_type_that_has_no_check_of_its_own_is_not_proved(auction):
    class TrialFeeCharged(events.RoundEntry):
        pass

    fee = TrialFeeCharged(position=99, auction="T", round="1", result=1, participant="A")
    found = review([*map(read_event, Forgery(auction).lines()), fee]).findings
    assert (99, "no check knows the type TrialFeeCharged", "unproved", "known_type") in found


def test_the_summary_has_a_line_for_each_subject_and_for_each_exception(settled):
    settled.apply(REPRICE)
    result = Forgery(settled).verify()
    summary, everything = result.lines(), result.lines(everything=True)
    assert [line for line in summary if line.startswith("proved")] == []
    assert everything == [*(f"proved: {each}" for each in result.proved), *summary]
    (auctions,) = (line for line in summary if line.startswith("Auctions:"))
    passed, checks = map(int, re.fullmatch(r"Auctions: +(\d+) of (\d+) checks passed; 1 not proved", auctions).groups())
    assert passed == checks - 1
    assert not any(line.startswith("Incremental") for line in summary)
    mention(summary, "not proved:", "repriced by hand")


@pytest.mark.parametrize("name", HISTORIES)
def test_the_checks_change_no_state_and_depend_on_no_order(name):
    history_events = [as_event(body) for body in history(name)]
    checked, unchecked = State(), State()
    forwards = review(history_events, checked).findings
    assert Counter(review(history_events, checks=check[::-1]).findings) == Counter(forwards)
    review(history_events, unchecked, checks=[])
    assert remembered(checked) == remembered(unchecked)


def remembered(value, path=()):
    """All that a state holds, without what is only cached and without the empty entries that a reading leaves."""
    if isinstance(value, events.Fields) or id(value) in path:
        return repr(value) if isinstance(value, events.Fields) else "above"
    path = (*path, id(value))
    if hasattr(value, "__struct_fields__"):
        value = asdict(value)
    elif not isinstance(value, dict | type) and hasattr(value, "__dict__"):
        value = {name: each for name, each in vars(value).items() if not name.startswith("_cached")}
    if isinstance(value, dict):
        return {key: kept for key, each in value.items() if (kept := remembered(each, path))}
    return [remembered(each, path) for each in value] if isinstance(value, list | tuple) else value
