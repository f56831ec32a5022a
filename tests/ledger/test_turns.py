"""Who waits for whom. Each test stops a writer at one point, and looks at the ledger from another connection."""

from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from threading import Event

import pytest

from ledger import application
from ledger.batch import Batch
from tests.faults import opened
from tests.market import parties


@pytest.fixture
def other(location, market):
    market.apply(*parties("A"))
    with opened(location) as other:
        yield other


@contextmanager
def paused(owner, method, market, *actions):
    """A write by `market` stands still in the first call of a method. Gives threads for more work."""
    arrived, resume, original = Event(), Event(), getattr(owner, method)

    def pause(*arguments):
        if not arrived.is_set():
            arrived.set()
            assert resume.wait(60)
        return original(*arguments)

    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(30) as threads:
        patch.setattr(owner, method, pause)
        write = threads.submit(market.apply, *actions)
        try:
            assert arrived.wait(60)
            yield threads
        finally:
            resume.set()
        write.result()


def names(market, as_of=None):
    return [row["participant"] for row in market.report("participants", as_of)]


def test_a_long_decision_holds_up_other_writers_and_no_reader(market, other):
    with paused(Batch, "decide", market, *parties("Slow")) as threads:
        quick = threads.submit(other.apply, *parties("Quick"))
        assert names(other) == names(market) == ["A"]
        assert wait([quick], 0.2).not_done
    assert [record.event.participant for record in market.app.store.read()] == ["A", "Slow", "Quick"]


def test_a_reader_does_not_wait_for_the_projection_of_an_unfinished_write(market, other):
    with paused(market.app.projector, "_project", market, *parties("B")) as threads:
        assert other.position == 2
        assert names(other) == names(other, as_of=1) == names(market) == ["A"]
        asking_for_it = threads.submit(names, other, 2)
    assert asking_for_it.result() == names(other) == ["A", "B"]


def test_a_finished_write_is_seen_even_if_its_writer_could_not_project_it(market, other, monkeypatch):
    monkeypatch.setattr(other.app.projector, "_project", lambda *_: 1 / 0)
    other.apply(*parties("B"))
    monkeypatch.undo()
    with paused(Batch, "decide", market, *parties("C")):
        assert names(other) == ["A", "B"]


def test_a_writer_that_gets_no_turn_is_refused(market, other, monkeypatch):
    monkeypatch.setattr(application, "TURN_WAIT_SECONDS", 0.05)
    with paused(Batch, "decide", market, *parties("B")):
        other.refuses(*parties("C"), saying="another writer has had it")
    other.apply(*parties("C"))
    assert names(other) == ["A", "B", "C"]
