"""Random markets are held to the six laws, on the fast tier. docs/laws.md describes the long mode."""

import pytest

from domain.auctions.auction import Auction
from domain.core.steps import Steps
from domain.registry import Rules
from tests.simulation import long_term_stories, market_stories
from tests.simulation.hostile_stories import churning, hostile_auction
from tests.simulation.lawful_market import LawfulMarket, random_founding, remembering_services, transcribed
from tests.simulation.progress import finish
from tests.simulation.seeds import SEEDS
from tests.simulation.tally import Tally
from tests.simulation.world import Dice
from tests.support.market import NOVEMBER, bid, clear, do, grant, line, monthly_auction, owners, parties, transfer

STORIES = [*market_stories.STORIES, *long_term_stories.STORIES]


def interleave_stories(seed, market):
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


@pytest.mark.parametrize("seed", SEEDS)
def test_the_laws_hold_through_interleaved_stories_and_all_can_become_final(seed, tally):
    with transcribed() as markets:
        markets.append(market := LawfulMarket(tally, remembering_services()))
        interleave_stories(seed, market)
        market.require_that_staleness_misses_nothing()
        market.wait_until("2020-07-01")
        finish(market)
        market.require_no_faults()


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
    market = LawfulMarket(Tally())
    market.attempt(*owners("TO"), *parties("A"), line(100), grant("TO", 100, "etcnl"), monthly_auction())
    market.attempt(bid("A", 200, 5), clear())
    with pytest.raises(AssertionError, match=law):
        market.attempt(breach)


def test_a_change_to_a_final_auction_is_seen(monkeypatch):
    monkeypatch.setattr(Auction, "require_not_final", lambda auction: None)
    market = LawfulMarket(Tally())
    market.attempt(*parties("A"), line(100), monthly_auction(), bid("A", 200, 5), clear())
    market.attempt(do("close_auction", auction="T"), do("finalize_auction", auction="T", at="2017-10-01"))
    with pytest.raises(AssertionError, match="law 5"):
        market.attempt(reprice(4) | {"at": "2017-10-02"})
