"""A participant acts only as itself, at the server's time, and learns nothing of others by it."""

from datetime import UTC, date, datetime, timedelta

import pytest

from domain.registry import action_types
from tests.support.market import bid, clear, do, grant, parties, transfer

pytestmark = pytest.mark.usefixtures("auction")

LONG = {"start": "2017-11-01", "end": "2150-12-31"}


def test_it_takes_no_action_that_is_the_operators(site):
    own = site.participant("A")
    for name, kind in action_types().items():
        own.act(do(name), status=422 if kind.party_field else 403)


@pytest.mark.parametrize(
    "action",
    [
        bid("B", 1, 1),
        bid("A", 1, 1, at="2017-09-01"),
        do("withdraw_bid", auction="T", round="1", bid="b1", bidder="B"),
        transfer("B", "A", 1),
        transfer("A", "B", 1, start="2020-01-01"),
        transfer("A", "B", 1, primary_holder=True),
        do("elect_primary_holder", owner="A", tcc="G", start="2020-01-01"),
        do("nominate_fixed_price", auction="T", participant="A", tcc="fp", poi="X", pow="Y", mw=1, reason="too late"),
    ],
)
def test_it_cannot_act_for_another_or_in_the_past(site, market, action):
    market.apply(grant("A", 10, tcc="G", **LONG))
    before = market.position
    site.participant("A").act(bid("A", 1, 1), action, status=403)
    assert market.position == before


def test_an_infeasible_sale_does_not_show_the_limit_or_the_rights_in_its_way(site, market):
    market.apply(*parties("TO", roles=["transmission_owner"]), grant("TO", 50, "etcnl", **LONG))
    market.apply(grant("B", 77, tcc="hidden", **LONG))
    reply = str(site.participant("TO").act(transfer("TO", "A", 50, action="direct_sale"), status=422))
    assert "would overload a limit" in reply
    assert not any(secret in reply for secret in ("hidden", "77", "100"))


def test_it_acts_at_the_servers_time(site, market):
    market.apply(grant("A", 10, **LONG))
    site.participant("A").act(transfer("A", "B", 4))
    assert abs(market.report("log")[-1]["at"] - datetime.now(UTC)) < timedelta(minutes=10)
    assert market.held(date.today() - timedelta(days=2)) == {"A": 10}
    assert market.held(date.today() + timedelta(days=2)) == {"A": 6, "B": 4}


def test_anothers_bid_cannot_be_withdrawn_and_looks_like_no_bid(site):
    def refusal(name):
        return site.participant("A").act(do("withdraw_bid", auction="T", round="1", bid=name), status=422)

    assert str(refusal("b1")).replace("b1", "b2") == str(refusal("b2"))


def test_a_bids_name_does_not_reveal_anothers_use_of_it(site, market):
    own = site.participant("A")
    assert own.act(bid("A", 1, 1, bid="b1"))["notes"] == []
    assert [row["bid"] for row in own.rows("bids")] == ["b1"]
    assert "~" not in own.get("/api/reports/log").text + own.get(f"/api/events/{market.position}").text
    assert "A's bid" in own.get("/api/explanation", auction="T", round="1", bid="b1").json()["title"]
    assert own.act(bid("A", 1, 1, bid="b1"), status=422)["problems"][0].endswith("a bid named 'b1'")
    own.act(do("withdraw_bid", auction="T", round="1", bid="b1"))
    assert {row["bid"]: row["status"] for row in market.report("bids")} == {"b1": "accepted", "b1~A": "withdrawn"}


def test_a_disputes_name_does_not_reveal_anothers_use_of_it(site, market):
    market.today = str(date.today() - timedelta(days=1))
    market.apply(clear(), do("close_auction", auction="T"))
    for name in "AB":
        site.participant(name).act(do("open_dispute", dispute="D", auction="T", participant=name, reason="Why?"))
        assert [(row["dispute"], row["participant"]) for row in site.participant(name).rows("disputes")] == [
            ("D", name)
        ]


def test_each_participant_has_keys_of_its_own(site):
    for name, events in (("A", 1), ("B", 1), ("A", 0)):
        assert site.participant(name).act(bid(name, 1, 1, key="first"))["events"] == events


def test_notes_and_refusals_name_nobody_that_it_did_not(site, market):
    market.apply(*parties("QUIETCO"), grant("QUIETCO", 10, tcc="G", **LONG), transfer("QUIETCO", "A", 10))
    own = site.participant("A")
    assert own.act(transfer("A", "QUIETC", 1))["notes"] == ["the buyer QUIETC is not registered"]
    offer = do("offer", auction="T", round="1", holder="A", poi="X", pow="Y", mw=1, price=1)
    assert "that of G is (another participant)" in own.act(offer, status=422)["problems"][0]
    assert "did you mean 'X'" in own.act(bid("A", 1, 1, poi="XX"))["notes"][0]


def test_a_bid_that_is_corrected_to_another_bidder_moves_to_that_bidders_rows(site, market):
    market.apply(do("correct_bid", auction="T", round="1", bid="b1", bidder="A", reason="Wrong sheet"), clear())
    assert site.participant("B").rows("bids") == []
    assert site.participant("A").rows("bids") == site.auditor.rows("bids") != []
