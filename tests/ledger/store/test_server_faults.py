"""A PostgreSQL server that crashes, fills up or is locked."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from domain.core.errors import Refused
from ledger.audit.backup import export_lines, restore
from ledger.store import events
from ledger.store.database import DatabaseFailed
from ledger.store.events import OutcomeUnknown
from tests.support.faults import exit_codes, opened, processes, sql, start, wait_until
from tests.support.market import bid, line, monthly_auction, parties


@pytest.fixture
def location(new_location):
    return new_location("postgresql")


def on_insert(market, statement):
    sql(
        market, f"CREATE FUNCTION fault() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {statement}; RETURN NULL; END $$"
    )
    sql(market, "CREATE TRIGGER fault AFTER INSERT ON stored_events EXECUTE FUNCTION fault()")


def names(market):
    return [row["participant"] for row in market.report("participants")]


@contextmanager
def crash_during_a_write(server, market, committed, write=None):
    """Gives the future outcome of a write whose server stops just before its commit, or just after."""
    if write is None:
        market.apply(*parties("A"))
    if committed:
        # The commit is made, and then waits for a standby that never comes.
        server.sql("ALTER SYSTEM SET synchronous_standby_names = 'absent'")
        server.crash()
        server.start()
        market.app.database.engine.dispose()
    else:
        on_insert(
            market,
            f"IF pg_postmaster_start_time() < '{server.sql('SELECT now()')[0][0]}' THEN PERFORM pg_sleep(60); END IF",
        )
    with ThreadPoolExecutor() as threads:
        outcome = threads.submit(write or (lambda: market.apply(*parties("B", key="b"))))
        try:
            wait_until(lambda: server.sql("SELECT 1 FROM pg_stat_activity WHERE wait_event IN ('SyncRep', 'PgSleep')"))
        finally:
            server.sql("ALTER SYSTEM RESET synchronous_standby_names")
            server.crash()
        yield outcome


@pytest.mark.parametrize("committed", [False, True])
def test_a_write_rides_out_a_restart_and_is_recorded_once(postgres_server, location, market, committed):
    with crash_during_a_write(postgres_server, market, committed) as outcome:
        postgres_server.start()
        assert len(outcome.result()) == 1
    assert (market.position, names(market)) == (2, ["A", "B"])


@pytest.mark.parametrize("committed", [False, True])
def test_if_the_server_stays_away_the_outcome_is_called_unknown(
    postgres_server, location, market, monkeypatch, committed
):
    monkeypatch.setattr(events, "RECONNECT_SECONDS", 0.3)
    with crash_during_a_write(postgres_server, market, committed) as outcome:
        error = outcome.exception()
        postgres_server.start()
    assert isinstance(error, OutcomeUnknown)
    assert not isinstance(error, Refused)
    assert "it is not known whether the write was recorded" in str(error)
    assert (f"event 2 has the hash {market.app.store.hash_at(2)}" in str(error)) == committed
    market.apply(*parties("B", key="b"))
    assert (market.position, names(market)) == (2, ["A", "B"])


@pytest.mark.parametrize("committed", [False, True])
def test_a_restore_whose_commit_is_lost_is_called_unknown(postgres_server, location, market, tmp_path, committed):
    with opened(tmp_path / "source.db") as source:
        source.apply(*parties("A"))
        head = source.app.store.head()
        lines = list(export_lines(source.app, head))
    with crash_during_a_write(postgres_server, market, committed, lambda: restore(market.app, "all", lines)) as outcome:
        error = outcome.exception()
        postgres_server.start()
    assert isinstance(error, OutcomeUnknown)
    assert f"if `checkpoint` prints 1:{head.hash}" in str(error)
    assert (market.app.store.head() == head) == committed


def test_a_server_that_is_down_is_a_refusal_and_an_open_ledger_recovers(postgres_server, location, market):
    market.apply(*parties("A"))
    postgres_server.crash()
    try:
        with pytest.raises(DatabaseFailed, match="connection"):
            market.apply(*parties("B"))
    finally:
        postgres_server.start()
    market.apply(*parties("C"))
    assert names(market) == ["A", "C"]


def test_writers_are_told_the_truth_through_restarts(postgres_server, location):
    with opened(location) as market:
        market.apply(*parties("A"), line(100), monthly_auction())
    answers, stop, accepted = processes.SimpleQueue(), processes.Event(), processes.Value("i")
    ready = processes.Barrier(4)

    def write(writer):
        told, attempt = [], 0
        with opened(location) as market:
            ready.wait()
            while not stop.is_set():
                name = f"{writer}-{(attempt := attempt + 1)}"
                try:
                    market.apply(bid("A", 1, 1, bid=name))
                    told.append(name)
                    accepted.value += 1
                except DatabaseFailed:
                    stop.wait(0.05)
        answers.put(told)

    writers = [start(write, writer) for writer in range(3)]
    ready.wait()
    for restart in (True, True, False):
        accepted.value = 0
        wait_until(lambda: accepted.value > 10)
        if restart:
            postgres_server.crash()
            postgres_server.start()
    stop.set()
    assert exit_codes(*writers) == [0, 0, 0]
    told = [name for _ in writers for name in answers.get()]
    with opened(location) as market:
        assert sorted(row["bid"] for row in market.report("bids")) == sorted(told)
        assert len(market.report("log", type="BidSubmitted")) == len(told)


def test_a_full_disk_is_a_refusal(location, market):
    on_insert(market, "RAISE disk_full USING MESSAGE = 'No space left on device'")
    market.refuses(*parties("A"), saying="No space left on device")


def test_a_locked_table_can_be_read_and_refuses_a_write_until_it_is_free(location, monkeypatch):
    monkeypatch.setattr("ledger.store.postgres.LOCK_WAIT_SECONDS", 0.05)
    with opened(location) as market:
        market.apply(*parties("A"))
        with market.app.database.engine.connect() as other:
            other.exec_driver_sql("BEGIN; LOCK stored_events IN EXCLUSIVE MODE")
            assert names(market) == ["A"]
            market.refuses(*parties("B"), saying="lock timeout")
        market.apply(*parties("B"))
        assert names(market) == ["A", "B"]
