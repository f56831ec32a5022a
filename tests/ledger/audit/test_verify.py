import json
import os
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import pytest

from ledger.audit import second_process
from ledger.audit.backup import export_lines
from ledger.audit.verify import verify
from ledger.format.lines import GENESIS
from ledger.store.lines import encode
from ledger.verifier.chain import Chain
from ledger.verifier.exports import verify_export
from tests.support.forgery import mention, tamper
from tests.support.market import NOVEMBER, bid, clear, do, line, monthly_auction, parties

unsound = pytest.mark.unsound
on_sqlite = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


def findings(market, *checkpoint):
    return list(map(str, verify(market.app, *checkpoint).findings))


def test_a_sound_ledger_is_told_what_was_proved_and_the_gap_to_the_bound(market):
    market.apply(*parties("A"), line(10.5), monthly_auction(), bid("A", 20, 4), clear())
    result = verify(market.app)
    assert (result.head, result.findings, result.unproven) == (market.app.store.head(), [], [])
    mention(result.proved, "T round 1", "worth $40.00, within $2.00 of the most possible")


def test_an_empty_ledger_is_sound(market):
    assert findings(market, f"0:{GENESIS}") == []


def test_rounds_from_elsewhere_or_repriced_by_hand_are_named_as_unproven(auction):
    auction.apply(
        do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="wrong limit"),
        monthly_auction(auction="U"),
        do("record_round", auction="U", round="1", prices={"X": 0, "Y": 1}),
    )
    repriced, recorded = verify(auction.app).unproven
    mention([repriced], "T round 1 was repriced by hand (wrong limit)")
    mention([recorded], "U round 1 was recorded from elsewhere")


def test_published_results_are_unproven(market):
    award = {"poi": {"name": "X"}, "pow": {"name": "Y"}, "mw": 5, "price": 7, **NOVEMBER}
    source = {"auction": "P", "kind": "reconfiguration", "round": "1", "source": "awards.csv", "digest": "ab"}
    market.apply(*(do("record_published_awards", holder=name, awards=[award], **source) for name in "AB"))
    assert ["as published in awards.csv" in each.detail for each in verify(market.app).unproven] == [True, True]


@on_sqlite
def test_no_optimiser_is_imported(location, settled):
    script = (
        "import sys; from ledger.application import Application; from ledger.audit.verify import verify\n"
        "assert verify(Application(sys.argv[1])).all_proved\n"
        "assert not {'highspy', 'cvxpy', 'clarabel', 'scipy.optimize', 'solver.local'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, location], check=True, cwd=Path(__file__).parents[3])


def test_checking_an_export_loads_no_rule_projection_or_database():
    root = Path(__file__).parents[3]
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "tccledger",
        "verify",
        "tests/compatibility/format-1/ledger.jsonl",
    ]
    done = subprocess.run(command, check=True, cwd=root, capture_output=True, text=True)
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "ledger" in loaded
    assert loaded.isdisjoint({"domain", "projections", "sqlalchemy", "eventsourcing", "cvxpy", "clarabel", "highspy"})


@unsound
@on_sqlite
def test_every_edit_of_the_store_is_listed_with_its_position(location, settled):
    tamper(
        settled,
        "UPDATE stored_events SET state = CAST(replace(state, 'tester', 'x') AS BLOB) WHERE originator_version = 2",
        "DELETE FROM stored_events WHERE originator_version = 3",
        "UPDATE stored_events SET state = 'scribble' WHERE originator_version = 20",
        "UPDATE stored_events SET state = (SELECT state FROM stored_events WHERE rowid = 1) WHERE rowid = 25",
        unguard=True,
    )
    found = findings(settled)
    mention(found, "event 2: its hash does not match")
    mention(found, "event 3: it is missing")
    mention(found, "event 20: it cannot be read")
    mention(found, "event 25: it cannot be read: it claims to be event 1")
    mention(found, "trigger stored_events_no_update")


@unsound
@on_sqlite
def test_a_cut_is_caught_by_the_projections_and_after_a_rebuild_by_a_checkpoint(location, auction):
    last, checkpoint = auction.position, "{}:{}".format(*auction.app.store.head())
    tamper(auction, f"DELETE FROM stored_events WHERE originator_version = {last}", unguard=True)
    mention(findings(auction), f"event {last}:", "history was cut or rewritten")
    auction.app.rebuild()
    assert not any("cut" in each for each in findings(auction))
    mention(findings(auction, checkpoint), "history was cut")


def test_an_older_checkpoint_holds_as_the_ledger_grows(auction):
    checkpoint = "{}:{}".format(*auction.app.store.head())
    auction.apply(*parties("D"))
    assert findings(auction, f" {checkpoint.upper()}\n") == []


def test_a_time_of_recording_that_steps_back_is_a_finding(auction):
    first, second = list(auction.app.store.read())[:2]
    chain = Chain()
    for record, recorded_at in ((first, first.recorded_at), (second, first.recorded_at - timedelta(seconds=1))):
        chain.follow(record.position, encode(record, recorded_at, chain.head.hash)[1])
    assert list(map(str, chain.faults)) == ["event 2: it claims to be recorded earlier than the event before it"]


@unsound
def test_a_disabled_guard_is_a_finding(location, auction):
    on_server = location.startswith("postgresql")
    statement = "ALTER TABLE stored_events DISABLE TRIGGER" if on_server else "DROP TRIGGER"
    tamper(auction, f"{statement} stored_events_in_order")
    (finding,) = findings(auction)
    assert "stored_events_in_order" in finding


@pytest.mark.parametrize(
    ("statement", "saying"),
    [
        ("UPDATE postings SET amount = '-1.00' WHERE line = 1", "projection postings differs"),
        ("DELETE FROM movements WHERE number = 1", "projection movements differs"),
        ("INSERT INTO point_prices SELECT * FROM point_prices", "projection point_prices differs"),
        ("INSERT INTO finalities VALUES (3, 'auction T')", "event 3: the projection finalities differs"),
        ("INSERT INTO finalities VALUES (999, 'auction T')", "events that it has not reached"),
        ("UPDATE snapshots SET state = replace(state, '\"X\"', '\"Z\"')", "snapshot of NetworkPoints differs"),
        ("DROP TABLE awards", "projection awards cannot be read"),
    ],
)
def test_a_wrong_projection_is_the_only_finding_and_a_rebuild_mends_it(location, settled, statement, saying):
    settled.apply(bid("C", 1, 1), monthly_auction(auction="U"), line(50, "spare"), bid("C", 1, 1, auction="U"))
    tamper(settled, statement)
    (finding,) = findings(settled)
    assert saying in finding
    settled.app.rebuild()
    assert findings(settled) == []


def test_projections_that_are_missing_are_no_fault_and_are_left_alone(settled):
    tamper(settled, "DROP TABLE projection_progress")
    assert findings(settled) == []
    assert settled.app.projector.reached() is None


@on_sqlite
@unsound
def test_a_read_only_ledger_is_read_and_verified_and_left_unchanged(location, settled, tccledger, tmp_path):
    settled.app.close()
    folder = tmp_path / "evidence"
    folder.mkdir()
    path = folder / "ledger.db"
    path.write_bytes(content := Path(location).read_bytes())
    path.chmod(0o444)
    assert "No faults" in tccledger("--db", path, "verify").out
    for command in (["explain", 1], ["checkpoint"], ["export", "all.jsonl"], ["log"], ["report", "charges"]):
        tccledger("--db", path, *command)
    assert "read-only" in tccledger("--db", path, "rebuild", status=1).err
    assert (os.listdir(folder), path.read_bytes()) == (["ledger.db"], content)


@unsound
@on_sqlite
def test_the_command_lists_every_fault_and_exits_1(location, settled, tccledger):
    tamper(settled, "DELETE FROM postings", "DELETE FROM awards")
    outcome = tccledger("verify", status=1)
    assert outcome.out.count("FAULT: ") == 2
    assert "2 faults" in outcome.err


def test_an_export_is_verified_with_no_ledger(settled, tccledger, tmp_path):
    tccledger("--db", settled.location, "export", "all.jsonl")
    checkpoint = "{}:{}".format(*settled.app.store.head())
    outcome = tccledger("--db", "absent.db", "verify", "all.jsonl", "--strict", "--checkpoint", checkpoint)
    assert outcome.out.splitlines()[-1].startswith(f"No faults in {settled.position} events")
    assert not (tmp_path / "absent.db").exists()


@pytest.mark.parametrize(
    ("damage", "saying"),
    [
        (lambda lines: lines[:-1], "it was cut"),
        (lambda lines: [lines[0], lines[1].replace(b"tester", b"x"), *lines[2:]], "event 2: its hash does not match"),
        (lambda lines: [*lines[:5], b"scribble", *lines[6:]], "event 6: it cannot be read"),
    ],
)
def test_a_damaged_export_is_a_fault(auction, damage, saying):
    lines = list(export_lines(auction.app, auction.app.store.head()))
    mention(verify_export("all.jsonl", damage(lines)).findings, saying)


@pytest.mark.parametrize(("content", "saying"), [("", "has no events"), ("a,b\n", "neither an export nor evidence")])
def test_a_file_that_is_no_export_is_refused(tccledger, tmp_path, content, saying):
    (tmp_path / "other.csv").write_text(content)
    assert saying in tccledger("verify", "other.csv", status=1).err


@on_sqlite
def test_the_last_line_is_no_clean_bill_when_something_is_unproved(location, auction, tccledger):
    auction.apply(monthly_auction(auction="U"), do("record_round", auction="U", round="1", prices={"X": 0, "Y": 1}))
    assert tccledger("verify").out.splitlines()[-1] == "Not everything is proved: 1 unproved."
    rows = json.loads(tccledger("verify", "--strict", "--format", "json", status=1).out)
    assert {tuple(row) for row in rows} == {("position", "verdict", "check", "detail")}
    doubts = [(row["position"], row["verdict"], row["check"]) for row in rows if row["verdict"] != "proved"]
    assert doubts == [(auction.position, "unproved", "round_from_elsewhere")]


def test_a_second_process_gives_the_same_verdicts(settled, monkeypatch):
    in_one_process = verify(settled.app)
    monkeypatch.setattr(second_process, "WORTH_A_PROCESS", 1)
    monkeypatch.setattr(second_process.os, "cpu_count", lambda: 2)
    monkeypatch.setattr(second_process, "opinion_on", None)
    assert verify(settled.app) == in_one_process


def test_a_replay_that_crashes_is_no_fault_and_leaves_no_hash_unchecked(settled, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr("ledger.audit.verify.Projector.rebuild", lambda _: {}["oops"])
        result = verify(settled.app)
    assert (result.findings, result.ok) == ([], False)
    mention(result.unproven, "cannot all be replayed", "KeyError")
    mention(result.proved, "Each hash is right", f"({result.head.position} events)")
    assert "storage" not in {each.check for each in result.proved}


@unsound
@on_sqlite
def test_a_stored_value_of_the_wrong_type_is_the_databases_fault(location, auction):
    tamper(auction, "UPDATE projection_progress SET position = 'x'")
    result = verify(auction.app)
    assert result.findings
    assert [each for each in result.verdicts if each.check == "defect_in_tccledger"] == []
