"""Twins make every kind of mistake in a season, and mend it. docs/laws.md describes the long mode."""

import os
from itertools import count
from time import process_time

from tests.simulation.lawful_market import transcribed
from tests.simulation.seeds import FIRST_SEED
from tests.simulation.tally import Tally
from tests.simulation.twins import EQUAL, NOT_COMPARED, Script, live_with
from tests.simulation.world import Dice

ACTIONS = int(os.environ.get("TCCLEDGER_TWINS_ACTIONS", "2000"))
# A short run sees more seasons in this way, and a long one spends less of its time on writing them.
MISTAKES_A_SEASON = 12 if ACTIONS < 10_000 else 60


def mistakes(tally):
    for seed in count(FIRST_SEED):
        script = Script(seed, tally, with_finality=seed % 3 == 2)
        for number in range(MISTAKES_A_SEASON):
            if tally.action_count >= ACTIONS:
                return
            yield script, Dice(f"{seed}.{number}", f"seed {seed}, mistake {number}", None)


def test_a_mended_history_ends_as_if_it_had_been_right():
    """A failure does not end the run, so a long one finds all that it can."""
    tally, failures, start = Tally(), [], process_time()
    for script, dice in mistakes(tally):
        mistake = script.mistake(dice)
        try:
            with transcribed(repr(mistake)) as markets:
                if ending := live_with(script, mistake, dice, markets):
                    tally.endings[ending] += 1
        except Exception as failure:
            tally.endings["failed"] += 1
            failures.append(failure)
            print(f"{dice.name}, {mistake}: {failure!s:.300}")
    print(f"{tally}\n{tally.action_count / (process_time() - start):.0f} actions a second of CPU time")
    if failures:
        raise failures[0]

    endings = tally.endings
    assert sum(endings[each] for each in endings if each.startswith(NOT_COMPARED)) <= endings.total() / 8
    assert endings[EQUAL] >= endings.total() * 2 / 3
