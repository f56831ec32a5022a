"""Random markets are held to the five laws, on the fast tier. docs/laws.md describes the long mode."""

import os
from collections import Counter
from contextlib import contextmanager

import pytest

from domain.auctions.auction import Auction
from domain.core.steps import Steps
from domain.registry import Rules
from tests.simulation import long_term_stories, market_stories
from tests.simulation.hostile_stories import churning, hostile_auction
from tests.simulation.lawful_market import LawfulMarket, random_founding
from tests.simulation.twins import MISTAKES, compare_twins
from tests.simulation.world import Dice
from tests.support.market import NOVEMBER, bid, clear, do, grant, line, monthly_auction, owners, parties, transfer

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
    told = [hostile_auction, churning, *dice.sample(STORIES, 4)]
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
    for attempt in range(20):
        with transcribed() as markets:
            if compare_twins(f"{seed}.{attempt}", MISTAKES[seed % len(MISTAKES)], tally, markets):
                return
    pytest.fail("no two histories could be compared")


def reprice(price):
    return do("correct_round_prices", auction="T", round="1", prices={"Y": price}, reason="a slip")


@pytest.mark.parametrize(
    ("law", "breach"),
    [
        ("law 1", transfer("TO", "A", 1, action="direct_sale", **NOVEMBER)),
        ("law 2", reprice(-5)),
        ("law 3", reprice(6)),
    ],
)
def test_a_breach_that_the_rules_let_through_is_seen(monkeypatch, law, breach):
    monkeypatch.setattr(Rules, "laws", Steps())
    market = LawfulMarket(Counter())
    market.attempt(*owners("TO"), *parties("A"), line(100), grant("TO", 100, "etcnl"), monthly_auction())
    market.attempt(bid("A", 200, 5), clear())
    with pytest.raises(AssertionError, match=law):
        market.attempt(breach)


def test_a_change_to_a_final_auction_is_seen(monkeypatch):
    monkeypatch.setattr(Auction, "require_not_final", lambda auction: None)
    market = LawfulMarket(Counter())
    market.attempt(*parties("A"), line(100), monthly_auction(), bid("A", 200, 5), clear())
    market.attempt(do("close_auction", auction="T"), do("finalize_auction", auction="T", at="2017-10-01"))
    with pytest.raises(AssertionError, match="law 5"):
        market.attempt(reprice(4) | {"at": "2017-10-02"})
