from datetime import UTC, datetime, timedelta
from hashlib import sha256

import pytest
from eventsourcing.persistence import StoredEvent
from sqlalchemy.exc import IntegrityError

from domain.core.errors import Refused
from domain.core.events import FileRecorded, Record
from ledger.application import Application
from ledger.store import events
from ledger.store.events import Conflict
from tests.support.faults import drop_guards, sql

pytestmark = [pytest.mark.usefixtures("location"), pytest.mark.unsound]
NOON = datetime(2017, 9, 1, 12, tzinfo=UTC)


def append(store, count, head=None, name="é\"'\\\n%s"):
    head = head or store.head()
    positions = range(head.position + 1, head.position + count + 1)
    return store.append(
        head, [Record(each, NOON, FileRecorded(name=name, digest=str(each)), "me") for each in positions]
    )


def test_events_read_back_as_they_were_stored_across_pages(market):
    store = market.app.store
    stored = append(store, 1) + append(store, 400)
    assert list(store.read()) == stored
    assert list(store.read(63, 129)) == stored[63:129]
    assert list(store.read_at([1, 2, 7, 401])) == [stored[0], stored[1], stored[6], stored[400]]
    assert store.head() == (401, stored[-1].hash)
    assert store.hash_at(402) is None


def test_each_hash_covers_the_previous_hash_and_the_stored_bytes(market):
    stored, previous = append(market.app.store, 2) + append(market.app.store, 1), "0" * 64
    for record, (line,) in zip(
        stored, sql(market, "SELECT state FROM stored_events ORDER BY originator_version"), strict=True
    ):
        body = line.partition(b',"event":')[2][:-1]
        assert record.hash == (previous := sha256(previous.encode() + body).hexdigest())


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_second_writer_from_one_head_stores_nothing(market, count):
    store = market.app.store
    head = store.head()
    winner = append(store, 2, head)
    with pytest.raises(Conflict):
        append(store, count, head, name="late")
    assert list(store.read()) == winner


def test_recorded_at_never_goes_back_with_the_clock(market, monkeypatch):
    class Slow(datetime):
        @classmethod
        def now(cls, zone):
            return datetime.now(zone) - timedelta(hours=1)

    (first,) = append(market.app.store, 1)
    monkeypatch.setattr(events, "datetime", Slow)
    assert append(market.app.store, 1)[0].recorded_at == first.recorded_at


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE stored_events SET topic = 'other'",
        "DELETE FROM stored_events WHERE originator_version = 2",
        "INSERT INTO stored_events VALUES ('ledger', 4, 'after a gap', 'x')",
        "INSERT INTO stored_events VALUES ('ledger', 0, 'before the first', 'x')",
        "INSERT INTO stored_events VALUES ('ledger', 3, 'next', 'x'), ('ledger', 5, 'after a gap', 'x')",
        "INSERT INTO stored_events VALUES ('another stream', 3, 'next', 'x')",
        "INSERT INTO stored_events VALUES ('ledger', 2, 'again', 'x') "
        "ON CONFLICT (originator_id, originator_version) DO UPDATE SET topic = 'other'",
        {"sqlite": "REPLACE INTO stored_events VALUES ('ledger', 2, 'x', 'x')", "postgresql": "TRUNCATE stored_events"},
    ],
)
def test_the_database_itself_refuses_to_change_history(market, statement):
    append(market.app.store, 2)
    before = sql(market, "SELECT * FROM stored_events")
    with pytest.raises(IntegrityError, match="append-only"):
        sql(market, statement if isinstance(statement, str) else statement[market.app.database.engine.dialect.name])
    assert sql(market, "SELECT * FROM stored_events") == before


def test_a_missing_event_is_named_and_never_skipped(market):
    append(market.app.store, 3)
    drop_guards(market)
    sql(market, "DELETE FROM stored_events WHERE originator_version = 2")
    for reading in (market.app.store.read(), market.app.store.read_at([2])):
        with pytest.raises(Refused, match="event 2 cannot be read: it is missing"):
            list(reading)


@pytest.mark.parametrize("state", ["NULL", "''", "'{}'"])
def test_an_emptied_event_is_named(market, state):
    append(market.app.store, 3)
    drop_guards(market)
    sql(market, f"UPDATE stored_events SET state = {state} WHERE originator_version = 2")
    with pytest.raises(Refused, match="event 2 cannot be read: it is not a line of a ledger"):
        list(market.app.store.read())


def test_an_event_in_the_wrong_place_is_named(market):
    append(market.app.store, 1)
    ((_, line),) = market.app.store.lines()
    market.app.store.insert([StoredEvent("ledger", 2, "FileRecorded", line)])
    with pytest.raises(Refused, match="event 2 cannot be read: it claims to be event 1"):
        list(market.app.store.read())


@pytest.mark.parametrize(
    ("change", "saying"),
    [("UPDATE ledger_format SET version = 2", "from a newer version"), ("DELETE FROM ledger_format", "is damaged")],
)
def test_a_ledger_of_another_format_is_refused(market, change, saying):
    sql(market, change)
    for create in (False, True):
        with pytest.raises(Refused, match=saying):
            Application(market.location, create)


def test_an_event_that_could_not_be_read_back_is_not_stored(market):
    store = market.app.store
    sound = FileRecorded(name="bids.csv", digest="0")
    unreadable = sound.model_copy(update={"digest": None})
    with pytest.raises(Refused, match="FileRecorded that could not be read back"):
        store.append(store.head(), [Record(1, NOON, sound), Record(2, NOON, unreadable)])
    assert store.head().position == 0
