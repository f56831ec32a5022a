"""Ways to make a ledger's processes, disks and databases fail."""

import itertools
import multiprocessing
import os
import signal
import sqlite3
import time
from contextlib import contextmanager

from tests.support.market import Market

# A fork starts with everything imported, so a test can afford a hundred processes.
processes = multiprocessing.get_context("fork")


def start(work, *arguments):
    """SQLite's locks do not survive a fork, so the caller must not have the ledger open."""
    process = processes.Process(target=work, args=arguments, daemon=True)
    process.start()
    return process


def exit_codes(*started):
    for process in started:
        process.join(120)
    return [process.exitcode for process in started]


def die_at(step):
    """Kill this process just before its `step`th SQLite statement, or exchange with PostgreSQL."""
    steps, connect = itertools.count(1), sqlite3.connect

    def count(*_):
        if next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    def counting_connect(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(count)
        return connection

    sqlite3.connect = counting_connect
    try:
        from psycopg import Connection
    except ImportError:
        return
    wait = Connection.wait
    Connection.wait = lambda *arguments, **options: count() or wait(*arguments, **options)


@contextmanager
def opened(location):
    market = Market(location)
    with market.app:
        yield market


def sql(market, statement):
    with market.app.database.engine.connect() as connection:
        result = connection.exec_driver_sql(statement)
        return [tuple(row) for row in result] if result.returns_rows else None


def drop_guards(market):
    """As someone who owns the database could."""
    if market.app.database.engine.dialect.name == "sqlite":
        for (trigger,) in sql(market, "SELECT name FROM sqlite_master WHERE type = 'trigger'"):
            sql(market, f"DROP TRIGGER {trigger}")
    else:
        sql(market, "ALTER TABLE stored_events DISABLE TRIGGER USER")


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
