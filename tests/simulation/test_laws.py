"""Random markets are held to the five laws, on the fast tier. docs/laws.md describes the long mode."""

import os
from collections import Counter
from contextlib import contextmanager

import pytest

from tests.simulation import long_term_stories, market_stories
from tests.simulation.hostile_stories import hostile_auction
from tests.simulation.lawful_market import LawfulMarket, random_founding
from tests.simulation.twins import compare_twins
from tests.simulation.world import Dice

FIRST_SEED = int(os.environ.get("TCCLEDGER_LAWS_SEED", "0"))
MARKETS = int(os.environ.get("TCCLEDGER_LAWS_MARKETS", "6"))
SEEDS = range(FIRST_SEED, FIRST_SEED + MARKETS)
STORIES = [*market_stories.STORIES, *long_term_stories.STORIES]
OUTCOMES = ("refused", "twins compared", "twins not comparable", "corrections refused")


@pytest.fixture(scope="module")
def tally():
    """With -s, the run ends by saying how much it did. Days of Day-Ahead prices are not counted as actions."""
    counts = Counter()
    yield counts
    actions = {name: count for name, count in counts.items() if name not in (*OUTCOMES, "record_prices")}
    outcomes = ", ".join(f"{counts[name]:,} {name}" for name in OUTCOMES)
    print(f"\n{sum(actions.values()):,} actions of {len(actions)} kinds, {counts['clear_round']:,} rounds: {outcomes}")


@contextmanager
def transcribed():
    """A failure shows everything that led to it."""
    markets = []
    try:
        yield markets
    except Exception as failure:
        for market in markets:
            failure.add_note(market.transcript())
        raise


def interleave_stories(seed, tally, markets):
    market = LawfulMarket(tally)
    markets.append(market)
    dice = Dice(seed, "", None)
    market.attempt(*random_founding(dice))
    told = [hostile_auction, *dice.sample(STORIES, 4)]
    stories = [story(Dice(dice.random(), f"S{number}", market.read)) for number, story in enumerate(told)]
    while stories:
        story = dice.choice(stories)
        step = next(story, None)
        if step is None:
            stories.remove(story)
        else:
            market.attempt(*step) if isinstance(step, list) else market.attempt(step)
    market.require_no_faults()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_laws_hold_through_interleaved_stories(seed, tally):
    with transcribed() as markets:
        interleave_stories(seed, tally, markets)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_corrected_history_ends_as_if_it_had_been_right(seed, tally):
    with transcribed() as markets:
        compare_twins(seed, tally, markets)
