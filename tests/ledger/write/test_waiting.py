"""Who waits for whom. Each test stops a writer at one point, and looks at the ledger from another connection."""

from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from threading import Event

import pytest
from eventsourcing.persistence import OperationalError

from domain.core.errors import Refused
from ledger.write import writer
from ledger.write.batch import Batch
from tests.support.faults import opened, wait_until
from tests.support.market import bid, grant, line, monthly_auction, parties, transfer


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


def test_a_short_decision_holds_up_other_writers_and_no_reader(market, other):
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


def test_a_writer_that_never_gets_the_lock_is_refused(market, other, monkeypatch):
    monkeypatch.setattr(writer, "WRITE_LOCK_WAIT_SECONDS", 0.05)
    with paused(Batch, "decide", market, *parties("B")):
        other.refuses(*parties("C"), saying="another writer has had it")
    other.apply(*parties("C"))
    assert names(other) == ["A", "B", "C"]


@pytest.fixture
def together(location, market):
    """Queues batches behind a write, in order. Gives their futures, and the size of each later commit."""
    market.apply(*parties("A B"), *parties("Poor", credit_limit=100), line(100), grant("A", 10), monthly_auction())

    store = market.app.store.insert

    def run(*batches, insert=store):
        futures, commits = [], []

        def counting_insert(lines):
            commits.append(len(lines))
            (insert if commits[1:] else store)(lines)

        market.app.store.insert = counting_insert
        with paused(Batch, "decide", market, *parties("First")) as threads:
            for actions in batches:
                futures.append(threads.submit(market.app.write, market.batch(*actions)))
                wait_until(lambda: len(market.app.writer.queue) == 1 + len(futures))
        del market.app.store.insert
        return futures, commits[1:]

    return run


def test_bids_that_wait_together_share_a_commit_and_each_gets_only_its_own_answer(market, together):
    futures, commits = together([bid("Poor", 6, 10, bid="p")], [bid("Poor", 6, 10, bid="q")], [bid("B", 1, 1, bid="r")])
    receipts = [future.result() for future in futures]
    assert commits == [3]
    assert [[each.event.bid for each in receipt.records] for receipt in receipts] == [["p"], ["q"], ["r"]]
    assert [len(receipt.notes) for receipt in receipts] == [0, 1, 0]
    assert "rejected the bid q" in receipts[1].notes[0]
    assert [receipt.head for receipt in receipts] == [(each.position, each.hash) for each in market.app.store.read()][
        -3:
    ]


def test_a_key_counts_once_within_a_shared_commit(together):
    (first, same, different), commits = together(*([transfer("A", "B", mw, key="k")] for mw in (1, 1, 2)))
    assert commits == [1]
    assert (list(same.result().records), same.result().head) == ([], first.result().head)
    assert "other content" in str(different.exception())


def test_a_batch_that_is_refused_half_way_leaves_nothing_and_spoils_no_other(market, together):
    half = [bid("Poor", 10, 10), transfer("A", "B", 1), transfer("A", "B", 50)]
    futures, commits = together([transfer("A", "B", 4)], half, [transfer("A", "B", 6)], [bid("Poor", 10, 10)])
    assert [isinstance(future.exception(), Refused) for future in futures] == [False, True, False, False]
    assert commits == [1, 2]
    assert market.held("2017-11-01") == {"B": 10}
    assert [row["status"] for row in market.report("bids")] == ["accepted"]


def test_an_operators_action_shares_no_commit(together):
    futures, commits = together([bid("B", 1, 1)], parties("C D"), [bid("B", 1, 1)])
    assert commits == [len(future.result().records) for future in futures]


def test_if_a_shared_commit_fails_nobody_gets_an_answer_that_rested_on_it(market, together):
    def full(_):
        raise OperationalError("database or disk is full")

    futures, _ = together([bid("Poor", 10, 10)], [transfer("A", "B", 10)], [transfer("A", "B", 1)], insert=full)
    assert all("disk is full" in str(future.exception()) for future in futures)
    market.apply(bid("Poor", 10, 10))
    assert [row["status"] for row in market.report("bids")] == ["accepted"]


def test_a_writer_sees_what_another_wrote_between_its_writes(market, other):
    market.apply(*parties("Poor", credit_limit=100), line(100), monthly_auction(), bid("Poor", 4, 10))
    other.apply(bid("Poor", 4, 10))
    market.apply(bid("Poor", 4, 10), bid("Poor", 2, 10))
    assert [row["status"] for row in market.report("bids")] == ["accepted", "accepted", "rejected", "accepted"]
