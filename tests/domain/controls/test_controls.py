"""A won 100 MW at $5. The operators are maker and checker."""

from dataclasses import replace
from pathlib import Path

import pytest

from domain.core.errors import Refused
from ledger.inputs.source import Source
from ledger.web.access.acting import batch_for
from ledger.web.access.identity import Identity
from tests.support.expansions import awarded, mw
from tests.support.market import NOVEMBER, bid, clear, do, grant, line, monthly_auction, parties, prices, transfer

REPRICE = do("correct_round_prices", auction="T", round="1", prices={"Y": 4}, reason="wrong limit")
SETTLE = do("settle_month", month="2017-11")
FUTURE = {"start": "2127-01-01", "end": "2127-01-31"}


def by(market, actor, *actions):
    market.app.write(replace(market.batch(*actions), actor=actor))


def propose(*actions, name="p"):
    return do("propose", proposal=name, actions=list(actions), reason="dispute 7")


def approve(name="p"):
    return do("approve", proposal=name)


@pytest.fixture
def controlled(market):
    market.apply(*parties("A B"), line(100), grant("B", 1, tcc="g", **FUTURE), monthly_auction(dispute_days=1))
    market.apply(bid("A", 200, 5, bid="a"), clear(), do("close_auction", auction="T"))
    market.apply(do("open_dispute", dispute="d", auction="T", participant="A", reason="too dear"))
    market.apply(*prices(**NOVEMBER, X=0, Y=100), SETTLE, do("set_controls", second_approver=True, buyer_confirms=True))
    market.today = "2017-12-05"
    return market


@pytest.mark.parametrize(
    "action",
    [
        REPRICE,
        do("correct_bid", auction="T", round="1", bid="a", mw=50, reason="r"),
        do("rerun_round", auction="T", round="1", reason="r"),
        do("correct_limit", network="grid", branch=1, rate_a_mw=200, reason="r"),
        line(200),
        *prices("2017-11-01", "2017-11-01", correct="r", Y=200),
        do("reverse", tcc="g", reason="r"),
        do("resolve_dispute", dispute="d", outcome="denied", reason="r"),
        do("set_controls", second_approver=False),
        do("set_controls", buyer_confirms=False),
        do("register_participant", participant="A", credit_limit=5, reason="r"),
        transfer("A", "B", 5, primary_holder=True, **NOVEMBER),
        do("record_holding", holder="B", poi="X", pow="Y", mw=1000, **NOVEMBER),
        do("record_payment", participant="B", amount=-1),
        do("retire", holder="B", tcc="g", mw=1, price=5, funded_by={"A": 1}, reason="r"),
        do("amend_auction", auction="T", revenue_shares={"B": 1}, reason="r"),
        do("close_auction", auction="T", reason="r"),
        do("register_point", point="X", zone="A", reason="r"),
    ],
    ids=lambda action: action["action"],
)
def test_it_takes_two_people(controlled, action):
    controlled.refuses(action, saying="needs a second approver")
    by(controlled, "maker", propose(action))
    before = controlled.position
    by(controlled, "checker", approve())
    assert controlled.position > before + 1


def test_ordinary_work_takes_one(controlled):
    controlled.apply(*parties("C"), transfer("B", "C", 1, primary_holder=True, **FUTURE), SETTLE, do("run_deadlines"))
    assert controlled.held("2127-01-01") == {"C": 1}


def test_a_month_is_guarded_from_the_action_that_settles_it(rules):
    rules.apply(*parties("A B"), line(100), grant("A", 10), *prices(**NOVEMBER, X=0, Y=100))
    rules.apply(do("set_controls", second_approver=True))
    sale = transfer("A", "B", 5, primary_holder=True, **NOVEMBER)
    rules.refuses(SETTLE, sale, saying="a change to 2017-11, which is settled, needs a second approver")
    rules.apply(sale, SETTLE)
    assert rules.owed() == {"A": 3605, "B": 3605}


def test_an_outage_in_a_settled_month_takes_two(rules):
    rules.apply(*awarded(mw(10)), *prices(**NOVEMBER, X=0, Y=100), SETTLE)
    rules.apply(do("set_controls", second_approver=True))
    outage = do("record_outage", expansion="x", start="2017-11-30T23:00", end="2017-12-01T05:00", at="2017-12-05")
    rules.refuses(outage, saying="a change to 2017-11")
    rules.apply(outage | {"start": "2017-12-01T00:00"})


def test_leaving_a_result_to_stand_takes_two_and_is_listed(controlled):
    by(controlled, "maker", propose(do("correct_bid", auction="T", round="1", bid="a", mw=50, reason="r")))
    controlled.apply(approve())
    stand = do("let_stand", subject="T", reason="too small to matter")
    controlled.refuses(stand, saying="needs a second approver")
    controlled.refuses(do("catch_up"), saying="needs a second approver")
    by(controlled, "maker", propose(stand, name="q"))
    controlled.apply(approve("q"))
    assert controlled.report("corrections")[-1]["reason"] == "too small to matter"


def test_a_resettlement_that_follows_an_approval_takes_one(controlled):
    by(controlled, "maker", propose(transfer("A", "B", 5, primary_holder=True, **NOVEMBER)))
    controlled.apply(approve())
    controlled.apply(do("catch_up"))
    assert controlled.owed(kind="congestion_rent") == {"A": 68495, "B": 3605}


def test_an_operator_is_not_its_own_second_person_by_recording_a_buyers_consent(controlled):
    by(controlled, "maker", propose(transfer("A", "B", 5, **NOVEMBER)) | {"buyer": "B"})
    with pytest.raises(Refused, match="needs a second approver"):
        by(controlled, "maker", approve() | {"participant": "B"})
    as_participant(controlled, "B", approve())
    assert controlled.held("2017-11-01") == {"A": 95, "B": 5}


def pay(amount, participant="A"):
    return do("record_payment", participant=participant, amount=amount)


def test_one_person_pays_out_what_is_owed_and_not_a_cent_more(controlled):
    """A earned $72,100 of rent, and its TCCs cost $500."""
    controlled.refuses(pay(-70000), pay("-1600.01"), saying="paying out more than $1,600.00")
    controlled.apply(pay(-71600), pay(500), pay(-500))
    controlled.refuses(pay("-0.01"), saying="paying out more than $0.00")


def test_a_receipt_funds_no_payout(controlled):
    controlled.apply(pay(5_000_000, "B"))
    controlled.refuses(pay(-5_000_000, "B"), saying="paying out more than $0.00")
    by(controlled, "maker", propose(pay(-5_000_000, "B")))
    controlled.apply(approve())
    assert "B" not in controlled.owed()


def test_the_controls_hold_from_the_action_that_sets_them(market):
    market.apply(*parties("A"), line(100), grant("A", 1, tcc="g"))
    market.refuses(
        do("set_controls", second_approver=True), do("reverse", tcc="g", reason="r"), saying="second approver"
    )


def test_a_proposal_moves_nothing_and_keeps_its_preview(controlled):
    by(controlled, "maker", propose(REPRICE))
    assert controlled.owed(kind="auction_purchase") == {"A": -500}
    assert controlled.sums("proposed-changes", "participant", "change") == {"A": 100, "UNALLOCATED": -100}
    by(controlled, "checker", approve())
    assert controlled.owed(kind="auction_purchase") == {"A": -400}
    (row,) = controlled.report("proposals")
    assert (row["proposer"], row["status"], row["answered_by"]) == ("maker", "approved", "checker")
    controlled.refuses(approve(), saying="already approved")


@pytest.mark.parametrize("approver", ["Dana (operator token 2)", "dana (console)", "DANA"])
def test_two_tokens_of_one_name_are_one_person(controlled, approver):
    by(controlled, "Dana (operator token 1)", propose(REPRICE))
    with pytest.raises(Refused, match="another person must approve"):
        by(controlled, approver, approve())


def test_approval_fails_if_the_effect_has_changed(controlled):
    by(controlled, "maker", propose(REPRICE), propose(REPRICE | {"prices": {"Y": 3}}, name="q"))
    controlled.apply(approve("q"))
    controlled.refuses(approve(), saying="has changed since it was made")
    controlled.apply(do("decline", proposal="p"))
    controlled.refuses(approve(), saying="already declined")


def test_the_effect_counts_what_would_follow_and_what_becomes_final(controlled):
    by(controlled, "maker", propose(do("resolve_dispute", dispute="d", outcome="denied", reason="r"), name="outcome"))
    by(controlled, "checker", approve("outcome"))
    controlled.refuses(do("finalize_month", month="2017-11"), saying="needs a second approver")
    by(controlled, "maker", propose(*prices("2017-11-01", "2017-11-01", correct="r", Y=200)))
    by(controlled, "maker", propose(do("finalize_month", month="2017-11"), name="q"))
    by(controlled, "maker", propose(transfer("A", "B", 5, primary_holder=True, **NOVEMBER), name="r"))
    controlled.apply(approve("r"), SETTLE)
    controlled.refuses(approve(), saying="has changed")
    controlled.refuses(approve("q"), saying="has changed")


def test_unrelated_events_leave_a_proposal_standing(controlled):
    by(controlled, "maker", propose(REPRICE, grant("A", 1, start="2128-01-01", end="2128-01-31")))
    controlled.apply(*parties("C"), do("record_payment", participant="A", amount=5), approve())
    assert controlled.owed(kind="auction_purchase") == {"A": -400}


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (approve(), "cannot hold"),
        (REPRICE | {"round": "9"}, "unknown round"),
        (REPRICE | {"price": 1}, "unknown field"),
    ],
)
def test_what_could_not_be_done_cannot_be_proposed(controlled, action, cause):
    controlled.refuses(propose(action), saying=cause)


def test_an_amended_sheet_is_proposed_and_then_known_again(controlled, tccledger, monkeypatch):
    def sheet(mw, *options, status=0):
        rows = "".join(f"t{n},B,X,Y,{mw if n == 1 else n},2128-01-01,2128-01-31\n" for n in range(1, 6))
        Path("held.csv").write_text(f"tcc,holder,poi,pow,mw,start,end\n{rows}")
        return tccledger("--db", controlled.location, "import", "holdings", "held.csv", *options, status=status)

    sheet(1)
    assert "--propose" in sheet(11, "--replace", status=1).err
    sheet(11, "--replace", "--propose", "p", "--reason", "a typing slip")
    assert controlled.held("2128-01-01") == {"B": 15}
    controlled.apply(approve() | {"at": None})
    sheet(11)
    assert controlled.held("2128-01-01") == {"B": 25}


def as_participant(market, name, *actions):
    identity = Identity("participant", f"{name} (participant token 1)", name)
    source = Source("request", "", [("action 1", action) for action in actions])
    return market.app.write(batch_for(identity, [source])).notes


def test_a_sale_waits_for_its_buyer(controlled):
    as_participant(controlled, "B", transfer("B", "A", 1, price=999, **FUTURE))
    (row,) = controlled.report("proposals", participant="A")
    assert row["reason"] == "B sells A 1 MW from X to Y, 2127-01-01 to 2127-01-31, at $999.00 a MW"
    assert controlled.held("2127-01-01") == {"B": 1}
    answer = approve(row["proposal"])
    controlled.refuses(answer, saying="only its buyer")
    with pytest.raises(Refused, match="only its buyer"):
        as_participant(controlled, "B", answer)
    as_participant(controlled, "A", answer)
    assert controlled.held("2127-01-01") == {"A": 1}


def test_a_misspelt_buyer_is_refused(controlled):
    with pytest.raises(Refused, match="unknown participant"):
        as_participant(controlled, "B", transfer("B", "Aa", 1, **FUTURE))


def test_a_sale_that_the_seller_can_no_longer_make_tells_the_buyer_no_more(controlled):
    as_participant(controlled, "B", transfer("B", "A", 1, **FUTURE))
    (row,) = controlled.report("proposals")
    controlled.apply(transfer("B", "C", 1, **FUTURE))
    with pytest.raises(Refused, match=r"can no longer be made$"):
        as_participant(controlled, "A", approve(row["proposal"]))


def test_a_participant_cannot_answer_the_operators_proposals(controlled):
    by(controlled, "maker", propose(REPRICE))
    for answer in (approve(), do("decline", proposal="p")):
        with pytest.raises(Refused, match="there is no proposal"):
            as_participant(controlled, "A", answer)
