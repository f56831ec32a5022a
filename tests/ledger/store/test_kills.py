"""One process after another is killed, each a few steps later than the last, until one survives to the end."""

import itertools
import signal

import pytest

from domain.core.errors import Refused
from ledger.application import Application
from tests.support.faults import die_at, exit_codes, opened, start
from tests.support.market import grant, parties, points, transfer

ACTIONS = [
    {**action, "key": f"k{number}"}
    for number, action in enumerate([*parties("A B"), *points("X Y"), grant("A", 10), transfer("A", "B", 4)])
]


def was_killed(work, location, step):
    def doomed():
        die_at(step)
        with opened(location) as market:
            work(market)

    (code,) = exit_codes(start(doomed))
    assert code in (0, -signal.SIGKILL)
    return code != 0


@pytest.mark.parametrize(("kind", "stride"), [("sqlite", 3), ("postgresql", 7)])
def test_a_killed_first_write_is_wholly_there_or_absent_and_can_be_run_again(new_location, kind, stride):
    seen = set()
    for step in itertools.count(1, stride):
        location = new_location(kind, f"{step}.db")
        if not was_killed(lambda market: market.apply(*ACTIONS), location, step):
            break
        seen.add(position_at(location))
        with opened(location) as market:
            market.apply(*ACTIONS)
            assert (market.position, market.held("2017-11-01")) == (len(ACTIONS), {"A": 6, "B": 4})
    assert seen == {None, 0, len(ACTIONS)}


def position_at(location):
    try:
        with Application(location) as application:
            return application.store.head().position
    except Refused as refusal:
        if "there is no ledger" not in str(refusal):
            raise
    return None


def test_a_killed_rebuild_leaves_the_old_projections(location):
    with opened(location) as market:
        market.apply(*ACTIONS)
        head, holdings = market.app.store.head(), market.report("holdings")
    for step in itertools.count(1, 7):
        killed = was_killed(lambda market: market.app.rebuild(), location, step)
        with opened(location) as market:
            assert market.app.projector.reached() == head
            assert market.report("holdings") == holdings
        if not killed:
            break
    assert step > 30
