"""What holds for every report: it can be read as of the past, survives a rebuild, and makes a stamped workbook."""

from datetime import timedelta
from decimal import Decimal
from io import BytesIO

import pytest
from python_calamine import CalamineWorkbook

from domain.core.errors import Refused
from ledger.application import Application
from ledger.demo.samples import MONTH, write_samples
from ledger.demo.season import run_season
from ledger.outputs.workbook import as_workbook
from ledger.store.events import EventStore
from projections.registry import reports
from projections.reporting import Query
from tests.support.market import bid, clear, do, grant, line, monthly_auction, parties, transfer

NEEDS = {"rents": Query(month=MONTH), "changes": Query(since=0), "feasibility": Query(network="grid", month=MONTH)}


def every_report(ledger, as_of=None):
    return {name: ledger.report(name, NEEDS.get(name, Query()), as_of) for name in reports()}


@pytest.fixture(scope="module")
def season(tmp_path_factory):
    """The demo's ledger, and every report as it read after each step."""
    folder = tmp_path_factory.mktemp("demo")
    write_samples(folder)
    with Application(str(folder / "ledger.db"), create=True) as ledger:
        yield ledger, [every_report(ledger) for _ in run_season(ledger, folder)]


def test_every_report_as_of_a_position_is_what_it_was_then_even_after_a_rebuild(season):
    ledger, past = season
    for _ in range(2):
        for then in past:
            assert every_report(ledger, then["log"].position) == then
        ledger.rebuild()


def test_a_time_names_what_the_ledger_had_recorded_by_then(season):
    ledger, past = season
    log = past[2]["log"]
    recorded_at = list(log)[-1]["recorded_at"]
    assert ledger.report("log", Query(), recorded_at.isoformat()) == log
    assert ledger.report("log", Query(), recorded_at - timedelta(microseconds=1)).position == past[1]["log"].position
    assert ledger.report("charges", Query(), "2001-01-01").position == 0
    with pytest.raises(Refused, match="a position or a time"):
        ledger.report("charges", Query(), "yesterday")


def test_the_past_is_served_without_a_replay(season, monkeypatch):
    ledger, past = season
    read, count = EventStore.read, []
    monkeypatch.setattr(EventStore, "read", lambda *arguments: (count.append(1) or each for each in read(*arguments)))
    then = past[-2]["charges"]
    assert ledger.report("charges", Query(), then.position) == then
    assert len(count) < then.position / 10


def test_every_report_makes_a_workbook_with_its_rows_and_its_stamp(season):
    for table in season[1][-1].values():
        book = CalamineWorkbook.from_filelike(BytesIO(as_workbook(table)))
        header, *rows = book.get_sheet_by_index(0).to_python()
        assert (tuple(header), len(rows)) == (table.columns, len(table))
        for cells, row in zip(rows, table.rows, strict=True):
            assert all(Decimal(str(a)) == b for a, b in zip(cells, row, strict=True) if isinstance(b, Decimal))
        about = dict(book.get_sheet_by_name("About").to_python())
        assert (about["position"], about["hash"]) == (table.position, table.hash)


@pytest.mark.parametrize("format", ["csv", "json"])
def test_text_formats_carry_their_stamp_on_stderr(season, tccledger, format):
    ledger, past = season
    then = past[-2]["statement"]
    outcome = tccledger(
        "--db", ledger.database.name, "report", "statement", "--format", format, "--as-of", then.position
    )
    assert f"position {then.position}, hash {then.hash}" in outcome.err
    assert then.hash not in outcome.out


def test_no_report_that_every_participant_reads_holds_live_bids_or_limits():
    audiences = {
        name: reports()[name].audience for name in ("bids", "credit", "statement", "award-notice", "owner-notices")
    }
    assert set(audiences.values()) == {"own"}
    assert {reports()[name].audience for name in ("constraints", "interface-limits", "branch-limits")} == {"network"}


@pytest.fixture
def auction(market):
    market.apply(*parties("A B C"), line(100), grant("C", 10, tcc="G"), transfer("C", "B", 1), monthly_auction())
    market.apply(bid("A", 60, 5, bid="a"), bid("B", 70, 4), clear())
    return market


def test_the_log_filters_by_participant_auction_tcc_and_type(auction):
    def types(**filters):
        return [row["type"] for row in auction.report("log", **filters)]

    assert types(participant="B") == [
        "ParticipantRegistered",
        "SecondaryTransferReported",
        "BidSubmitted",
        "TccAwarded",
    ]
    assert types(tcc="G") == ["RightGranted", "SecondaryTransferReported"]
    assert types(auction="T", participant="A") == ["BidSubmitted", "TccAwarded"]
    assert types(type="TccAwarded") == ["TccAwarded"] * 2


def test_the_log_shows_one_event_in_full(auction, tccledger):
    (row,) = auction.report("log", type="RoundCleared")
    shown = tccledger("--db", auction.location, "log", row["position"]).out
    assert all(part in shown for part in (row["hash"], '"shadow_price": 4.0', '"actor": "tester"'))


def test_what_if_records_nothing_and_predicts_the_changes_report(auction):
    before, correction = (
        auction.position,
        do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="x"),
    )
    predicted, _ = auction.app.what_if(auction.batch(correction))
    assert auction.position == before
    auction.apply(correction)
    assert list(predicted) == auction.report("changes", since=before)
    assert auction.sums("changes", "participant", "change", since=before) == {"A": 60, "B": 30, "UNALLOCATED": -90}
