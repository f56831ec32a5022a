from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import pytest

from ledger.application import Application
from ledger.audit.copying import copy_to_file
from ledger.audit.verify import verify
from ledger.web.tokens import Tokens
from tests.support.faults import drop_guards, opened, sql, wait_until
from tests.support.market import parties


def test_a_backup_is_a_ledger_with_the_same_events_and_tokens(location, market, tccledger):
    market.apply(*parties("A B"))
    _, token = Tokens(market.app.database).create("auditor")
    Path("kept").mkdir()
    said = tccledger("--db", location, "backup", "kept/copy.db").err
    assert "checkpoint is {}:{}".format(*market.app.store.head()) in said
    assert [each.name for each in Path("kept").iterdir()] == ["copy.db"]
    with opened("kept/copy.db") as copy:
        assert list(copy.app.store.lines()) == list(market.app.store.lines())
        assert Tokens(copy.app.database).identify(token).role == "auditor"
        copy.apply(*parties("C"))
        assert verify(copy.app).findings == []


def test_a_backup_finishes_while_another_writes(location, market, tmp_path):
    done = Event()

    def write():
        with opened(location) as other:
            while not done.is_set():
                other.apply(*parties(f"P{other.position}"))

    with ThreadPoolExecutor() as threads:
        writing = threads.submit(write)
        try:
            wait_until(lambda: market.position > 2)
            head = copy_to_file(market.app, tmp_path / "copy.db")
        finally:
            done.set()
        writing.result()
    with Application(str(tmp_path / "copy.db")) as copy:
        assert copy.store.head() == head == (head.position, market.app.store.hash_at(head.position))
        assert head.position > 2


@pytest.mark.parametrize("taken", ["copy.db", "copy.db-wal"])
def test_a_backup_writes_over_nothing(market, tccledger, taken):
    Path(taken).write_text("last night's")
    assert "already exists" in tccledger("--db", market.location, "backup", "copy.db", status=1).err
    assert Path(taken).read_text() == "last night's"


@pytest.mark.unsound
def test_a_copy_that_fails_its_check_is_not_kept(location, market, tccledger):
    market.apply(*parties("A B C"))
    drop_guards(market)
    sql(market, "DELETE FROM stored_events WHERE originator_version = 2")
    Path("kept").mkdir()
    said = tccledger("--db", location, "backup", "kept/copy.db", status=1).err
    assert "it is missing" in said or "it claims to be event 3" in said
    assert list(Path("kept").iterdir()) == []
