import os
import resource
import shutil
import sqlite3
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

from domain.core.errors import Refused
from ledger.application import Application
from ledger.store import sqlite
from ledger.store.database import DatabaseFailed
from projections.reporting import Query
from tests.support.faults import exit_codes, opened, sql, start
from tests.support.market import parties, points


@pytest.fixture
def path(tmp_path):
    with opened(tmp_path / "ledger.db") as market:
        market.apply(*parties("A"))
    return tmp_path / "ledger.db"


def contents(folder):
    return {each.name: each.read_bytes() for each in folder.iterdir()}


def names(application):
    return [row["participant"] for row in application.report("participants", Query())]


@pytest.mark.parametrize("content", [b"x", b"bidder,mw\n", b"bidder,mw\n" * 500, b"SQLite format 3\0" + b"\xff" * 5000])
def test_a_file_that_is_no_ledger_is_refused_and_left_as_it_was(tmp_path, content):
    (tmp_path / "mine").write_bytes(content)
    with pytest.raises(Refused, match="mine is not a ledger"):
        Application(str(tmp_path / "mine"), create=True)
    assert contents(tmp_path) == {"mine": content}


def test_another_database_is_refused_and_left_as_it_was(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE awards (prize)")
    before = contents(tmp_path)
    with pytest.raises(Refused, match="is a database, but not a ledger"):
        Application(str(tmp_path / "other.db"), create=True)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "create", "saying"),
    [("none.db", False, "there is no ledger at"), (".", True, "is a folder"), ("none/a.db", True, "does not exist")],
)
def test_a_wrong_path_is_named_and_creates_nothing(tmp_path, name, create, saying):
    with pytest.raises(Refused, match=saying):
        Application(str(tmp_path / name), create)
    assert contents(tmp_path) == {}


@pytest.mark.parametrize("name", ["a b?c#d%20é.db", ":memory:", "mode=memory.db"])
def test_a_closed_ledger_is_one_file_of_the_name_given(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    with opened(name) as market:
        market.apply(*parties("A"))
    assert list(contents(tmp_path)) == [name]
    with Application(name) as application:
        assert names(application) == ["A"]


def test_a_file_cut_short_is_called_damaged(path):
    path.write_bytes(path.read_bytes()[:6000])
    with pytest.raises(Refused, match="is damaged"):
        Application(str(path))


@pytest.mark.parametrize("protected", ["file", "folder"])
def test_a_read_only_ledger_is_read_and_never_touched_even_if_it_needs_a_replay(path, protected):
    with opened(path) as market:
        sql(market, "DROP TABLE projection_progress")
    (path if protected == "file" else path.parent).chmod(0o555)
    before = contents(path.parent)
    with opened(path) as market:
        assert names(market.app) == ["A"]
        market.refuses(*parties("B"), saying="is read-only")
    assert contents(path.parent) == before


@pytest.mark.parametrize("suffixes", [("", "-wal"), ("", "-wal", "-shm")])
def test_a_read_only_copy_of_an_open_ledger_includes_its_log_and_is_not_touched(path, tmp_path_factory, suffixes):
    evidence = tmp_path_factory.mktemp("evidence")
    with opened(path) as market:
        market.apply(*parties("B"))
        for suffix in suffixes:
            Path(shutil.copy(f"{path}{suffix}", evidence)).chmod(0o444)
    evidence.chmod(0o555)
    before = contents(evidence)
    with Application(str(evidence / "ledger.db")) as application:
        assert names(application) == ["A", "B"]
    assert contents(evidence) == before


def test_events_and_tokens_are_committed_with_a_full_flush(path):
    with opened(path) as market:
        market.apply(*parties("B"))
        assert sql(market, "SELECT * FROM pragma_synchronous") + sql(market, "PRAGMA fullfsync") == [(2,), (1,)]
        with market.app.recorder.datastore.transaction(commit=False) as cursor:
            cursor.execute("PRAGMA fullfsync")
            assert cursor.fetchone()[0] == 1


def test_a_lock_file_has_the_ledgers_owner_and_mode(path):
    path.chmod(0o660)
    if os.geteuid() == 0:
        os.chown(path, 1234, 1234)
    with opened(path) as market:
        market.apply(*parties("B"))
        lock, ledger = Path(f"{path}-lock").stat(), path.stat()
    assert (lock.st_uid, lock.st_gid, lock.st_mode) == (ledger.st_uid, ledger.st_gid, ledger.st_mode)


def test_a_locked_database_can_be_read_and_refuses_a_write_until_it_is_free(path, monkeypatch):
    monkeypatch.setattr(sqlite, "LOCK_WAIT_SECONDS", 0.05)
    with opened(path) as market, closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert names(market.app) == ["A"]
        market.refuses(*parties("B"), saying="database is locked")
        other.rollback()
        market.apply(*parties("B"))
        assert names(market.app) == ["A", "B"]


def test_a_write_waits_out_a_short_lock(path):
    with opened(path) as market, closing(sqlite3.connect(path, isolation_level=None, check_same_thread=False)) as other:
        other.execute("BEGIN EXCLUSIVE")
        threading.Timer(0.2, other.rollback).start()
        market.apply(*parties("B"))
        assert names(market.app) == ["A", "B"]


def test_a_disk_that_fills_at_any_point_loses_nothing_and_the_answer_is_true(path, tmp_path):
    many = points(" ".join(f"P{number}" for number in range(400)))
    recorded, refused, reports_behind = 0, 10, 11

    def write(copy, room):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
        try:
            with opened(copy) as market:
                market.apply(*many)
        except DatabaseFailed:
            sys.exit(refused)
        sys.exit(reports_behind if market.notes else recorded)

    outcomes = set()
    for room in range(0, 400_000, 25_000):
        copy = shutil.copy(path, tmp_path / f"{room}.db")
        (outcome,) = exit_codes(start(write, copy, room))
        outcomes.add(outcome)
        with opened(copy) as market:
            assert len(market.report("points")) == (0 if outcome == refused else 400)
            market.apply(*parties("B"))
            assert sql(market, "PRAGMA integrity_check") == [("ok",)]
    assert outcomes == {recorded, refused, reports_behind}
