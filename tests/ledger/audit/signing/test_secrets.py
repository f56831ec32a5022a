"""No evidence and no receipt holds another party's secret, whatever the type of event."""

import json
import re
from datetime import date, timedelta

import pytest
from msgspec import Raw
from msgspec.json import encode

from domain.registry import event_types
from ledger.disclosure.viewer import Viewer
from ledger.format.parts import Stored, parts_of
from ledger.format.reading import EVENT_TYPES
from projections.reporting import Query
from tests.support.evidence import evidence, faults, opened, participants, receipt
from tests.support.market import WINTER, bid, centralized, clear, do, line, monthly_auction, parties

# What follows is a second statement of the policy, from the other side: it says what a stranger must never get.
SECRET_FIELDS = {
    *("actor", "key", "fingerprint", "nonce", "recorded_at", "hash", "pseudonym", "bid", "dispute", "notes"),
    *("credit_limit", "credit_used", "credit_freed", "election_failure", "self_offered_mw", "revenue_shares"),
    *("amount", "total", "residual", "bound", "unrounded_mw", "reason", "lots", "shares", "worksheet"),
}
NETWORK_FIELDS = {"model", "networks", "certificate", "stretches"}
# The tariff posts the parties to these (19.9.8).
NAMES_ARE_POSTED = {
    *("TccAwarded", "DirectSaleMade", "SecondaryTransferReported"),
    *("EtcnlConverted", "RcrrsConverted", "AarsConverted"),
}


def contents(value):
    """Every key and every plain value, at any depth."""
    if isinstance(value, dict | list):
        yield from value if isinstance(value, dict) else ()
        for each in value.values() if isinstance(value, dict) else value:
            yield from contents(each)
    else:
        yield value


@pytest.mark.parametrize("kind", event_types())
def test_a_stranger_gets_only_the_fields_that_were_made_public(kind):
    layout = EVENT_TYPES[kind].layout
    data = {"undecided": "secret", "postings": [{"participant": "P", "amount": "secret"}]}
    for circle, names in layout.items():
        for outer, _, inner in (name.partition(".") for name in names.split()):
            value = "public" if circle in ("announced", "posted") else "secret"
            data[outer] = {**data.get(outer, {}), inner: value} if inner or circle == "each_bidder" else value
    event = Stored(1, kind, 1, "2017-09-01T00:00:00-04:00", Raw(encode(data)))
    parts = parts_of(event)
    for stranger in (Viewer(), Viewer("STRANGER")):
        shown = encode([part.fields for part, seen in zip(parts, stranger.sees(event, parts), strict=True) if seen])
        assert (shown.count(b"secret"), shown.count(b"public")) == (0, encode(data).count(b"public"))


def test_no_reader_of_a_whole_ledger_gets_a_secret(sound_ledger):
    everyone, bodies = participants(sound_ledger), [json.loads(each) for _, each in sound_ledger.store.lines()]
    stamps = {each["event"].get(name) for each in bodies for name in ("recorded_at", "nonce", "fingerprint")}
    never = ({each["hash"] for each in bodies} | stamps) - {None}
    for reader in (None, *everyone):
        others = set(everyone) - {reader}
        for file in (evidence(sound_ledger, reader), *([receipt(sound_ledger, reader)] if reader else [])):
            assert never.isdisjoint(re.findall(r'"([^"]*)"', file.decode()))
            closed = SECRET_FIELDS if json.loads(file.splitlines()[0]).get("nda") else SECRET_FIELDS | NETWORK_FIELDS
            for event in opened(file).values():
                shares = [each for name in ("movements", "postings") for each in event.fields.pop(name, ())]
                assert all(reader in each.values() and others.isdisjoint(contents(each)) for each in shares)
                if not event.names(reader):
                    # A bid's own bidder sees the remarks on it, and the end of Stage 2 is explained to all.
                    event.fields.pop({"RoundCleared": "notes", "StageTwoEnded": "reason"}.get(event.type), None)
                    assert not closed & set(contents(event.fields)), event
                    assert event.type in NAMES_ARE_POSTED or others.isdisjoint(contents(event.fields)), event


def test_the_public_gets_exactly_the_orders_that_are_posted(sound_ledger):
    def terms(order):
        return tuple(str(order[name]) for name in ("auction", "round", "poi", "pow", "mw", "price", "start", "end"))

    posted = [terms(row) for name in ("posted-bids", "posted-offers") for row in sound_ledger.report(name, Query())]
    orders = (each for each in opened(evidence(sound_ledger)).values() if each.type.startswith(("Bid", "TccO", "TccR")))
    assert sorted(terms(each.fields) for each in orders if each.fields) == sorted(posted)


def test_a_bid_opens_after_three_months_without_its_bidder_unless_it_was_withdrawn(market):
    def placed(price, days_ago):
        return bid("A", 5, price, bid=f"plan-{price}", at=str(date.today() - timedelta(days=days_ago)))

    market.apply(*parties("A B"), line(100), monthly_auction(), placed(7771, 100), placed(7772, 80), placed(7773, 100))
    market.apply(do("withdraw_bid", auction="T", round="1", bid="plan-7773"))
    for reader, prices in {None: ["7771"], "B": ["7771"], "A": ["7771", "7772", "7773"]}.items():
        text = evidence(market.app, reader).decode()
        assert re.findall(r'"price":"(777\d)"', text) == prices
        assert ("plan-" in text) == (reader == "A")


def test_percents_open_at_the_close_and_the_network_only_under_the_agreement(market):
    def shown(reader):
        text = evidence(market.app, reader)
        return {each for each in ("37.125", "987.5", '"scale"', '"fixed"', '"value"') if each.encode() in text}

    market.apply(*parties("A B"), line(987.5), centralized(("1", "37.125", WINTER), ("2", "62.875", WINTER)))
    market.apply(do("record_nda", participant="A"), bid("B", 900, 5), clear("1"))
    assert (shown(None), shown("A")) == (set(), {"987.5"})
    market.apply(clear("2"), do("close_auction", auction="T"))
    assert (shown("B"), shown("A")) == ({"37.125", '"scale"'}, {"37.125", '"scale"', "987.5", '"fixed"'})
    market.apply(do("end_nda", participant="A", reason="It expired"))
    assert shown("A") == shown(None)


def test_a_correction_tells_a_rival_neither_its_reason_nor_its_dispute(auction):
    where = {"auction": "T", "round": "1", "reason": "hush: C meant $9"}
    auction.apply(do("open_dispute", dispute="hush-dispute", participant="C", auction="T", reason="hush"))
    auction.apply(do("correct_bid", bid="c", price=9, **where), do("rerun_round", dispute="hush-dispute", **where))
    rivals = evidence(auction.app, "B") + receipt(auction.app, "B")
    assert (b'"amounts"' in rivals, b"hush" in rivals) == (True, False)
    assert b"hush-dispute" in evidence(auction.app, "C")


def test_the_name_of_a_bid_does_not_tell_that_a_rival_uses_it(market):
    market.apply(*parties("A B"), line(100), monthly_auction(), bid("B", 9, 5, bid="b1"), bid("A", 9, 5, bid="b1~A"))
    assert b'"bid":"b1"' in receipt(market.app, "A")
    assert b"~" not in receipt(market.app, "A") + evidence(market.app, "A")
    market.apply(clear())
    assert faults(evidence(market.app, "A")) == []
