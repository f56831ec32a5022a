"""Writers in separate processes, with the write lock and without: the rules must hold on the unique key alone."""

from contextlib import nullcontext, suppress

import pytest

from domain.core.errors import Refused
from tests.support.faults import exit_codes, opened, processes, start
from tests.support.market import bid, grant, line, monthly_auction, parties, transfer

WRITERS, TRIES = 4, 6


@pytest.fixture(params=["locking", "racing"])
def race(request, location):
    """Each writer tries its action several times. Gives the number of writes that were not refused."""

    def run(action):
        ready, accepted = processes.Barrier(WRITERS), processes.Value("i")

        def write(writer):
            with opened(location) as market:
                if request.param == "racing":
                    market.app.database.locks.hold = lambda *_: nullcontext()
                ready.wait()
                for attempt in range(TRIES):
                    with suppress(Refused):
                        market.apply(action(writer, attempt))
                        with accepted.get_lock():
                            accepted.value += 1

        assert exit_codes(*[start(write, writer) for writer in range(WRITERS)]) == [0] * WRITERS
        return accepted.value

    with opened(location) as market:
        market.apply(*parties("A"), *parties("B", credit_limit=1000), line(500), grant("A", 100), monthly_auction())
    return run


def test_megawatts_are_never_sold_twice(race, location):
    assert race(lambda *_: transfer("A", "B", 7)) == 14
    with opened(location) as market:
        assert market.held("2017-11-01") == {"A": 2, "B": 98}


def test_credit_is_never_used_twice(race, location):
    assert race(lambda writer, attempt: bid("B", 9, 10, bid=f"{writer}-{attempt}")) == WRITERS * TRIES
    with opened(location) as market:
        assert [row["status"] for row in market.report("bids")] == ["accepted"] * 11 + ["rejected"] * 13


def test_one_key_from_many_writers_is_recorded_once(race, location):
    assert race(lambda _, attempt: transfer("A", "B", 1, key=f"sale {attempt}")) == WRITERS * TRIES
    with opened(location) as market:
        assert market.held("2017-11-01")["B"] == TRIES


def test_writers_that_all_create_the_ledger_share_one(location):
    ready = processes.Barrier(WRITERS)

    def write(name):
        ready.wait()
        with opened(location) as market:
            market.apply(*parties(name))

    assert exit_codes(*[start(write, name) for name in "ABCD"]) == [0] * WRITERS
    with opened(location) as market:
        assert [row["participant"] for row in market.report("participants")] == list("ABCD")
