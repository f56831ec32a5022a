import json
from pathlib import Path

import pytest

from ledger.application import Application
from ledger.audit import backup
from ledger.audit.verify import verify
from ledger.store import sqlite_recorder
from projections.reporting import Query
from tests.support.market import parties


@pytest.fixture
def exported(settled, tccledger):
    tccledger("--db", settled.location, "export", "all.jsonl")
    return Path("all.jsonl").read_bytes().splitlines(keepends=True)


def restore(tccledger, lines, *options, status=0):
    Path("given.jsonl").write_bytes(b"".join(lines))
    return tccledger("--db", "copy.db", "restore", "given.jsonl", *options, status=status).err


def test_an_export_is_one_readable_event_a_line(settled, exported):
    events = [json.loads(line)["event"] for line in exported]
    assert [each["position"] for each in events] == list(range(1, settled.position + 1))
    assert (events[0]["type"], events[0]["data"]["participant"]) == ("ParticipantRegistered", "A")


@pytest.mark.parametrize("target", ["sqlite", "postgresql"])
def test_a_restored_ledger_has_the_same_hashes_and_books_in_either_database(settled, exported, new_location, target):
    with Application(new_location(target, "copy.db"), create=True) as copy:
        assert backup.restore(copy, "all.jsonl", exported) == settled.app.store.head()
        assert list(copy.report("charges", Query())) == settled.report("charges")
        assert verify(copy).findings == []
        assert list(backup.export_lines(copy, copy.store.head())) == exported


@pytest.mark.parametrize("target", ["sqlite", "postgresql"])
def test_a_fault_in_the_last_line_leaves_the_ledger_empty(exported, new_location, monkeypatch, target):
    monkeypatch.setattr(sqlite_recorder, "EVENTS_IN_STATEMENT", 5)
    with Application(new_location(target, "copy.db"), create=True) as copy:
        with pytest.raises(backup.Refused, match=f"line {len(exported)}: its hash does not match"):
            backup.restore(copy, "all.jsonl", [*exported[:-1], exported[-1].replace(b"2017-11", b"2017-12")])
        assert copy.store.head().position == 0
        assert backup.restore(copy, "all.jsonl", exported).position == len(exported)


@pytest.mark.parametrize(
    ("edit", "saying"),
    [
        (lambda lines: [lines[0], lines[1].replace(b'"B"', b'"Z"'), *lines[2:]], "line 2: its hash does not match"),
        (lambda lines: lines[:4] + lines[5:], "line 5: it cannot be read: it claims to be event 6"),
        (lambda lines: lines[:-1], "it was cut"),
        (lambda lines: [*lines[:-1], lines[-1][:-9]], "cannot be read"),
        (lambda lines: lines + lines, "cannot be read"),
        (lambda lines: [b"participant,month\n"], "not a line of a ledger"),
        (lambda lines: [], "has no events"),
    ],
)
def test_an_edited_or_cut_export_is_refused(exported, tccledger, edit, saying):
    assert saying in restore(tccledger, edit(exported), status=1)
    assert tccledger("--db", "copy.db", "checkpoint").out.startswith("0:")


def test_a_cut_that_also_removes_the_count_is_caught_by_a_checkpoint(settled, exported, tccledger):
    uncounted = [line + b"\n" for _, line in settled.app.store.lines()]
    checkpoint = "{}:{}".format(*settled.app.store.head())
    assert "history was cut" in restore(tccledger, uncounted[:-1], "--checkpoint", checkpoint, status=1)
    assert "Restored" in restore(tccledger, uncounted, "--checkpoint", checkpoint)


def test_line_ends_and_a_byte_order_mark_from_another_system_do_no_harm(exported, tccledger):
    lines = [b"\xef\xbb\xbf", *(line.replace(b"\n", b"\r\n") for line in exported), b"\r\n"]
    assert f"Restored {len(exported)} events" in restore(tccledger, lines)


def test_only_an_empty_ledger_takes_a_restore(settled, exported, tccledger):
    assert "needs an empty ledger" in tccledger("--db", settled.location, "restore", "all.jsonl", status=1).err


def test_odd_characters_in_names_survive(market, tccledger):
    market.apply(*parties("A", name='Société \u2028 "x" \\ }} 電'))
    Path("all.jsonl").write_text(tccledger("--db", market.location, "export", "-").out)
    tccledger("--db", "copy.db", "restore", "all.jsonl")
    with Application("copy.db") as copy:
        assert list(copy.report("participants", Query())) == market.report("participants")
