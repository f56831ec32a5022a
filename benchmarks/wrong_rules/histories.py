"""The scripts that the wrong rules are tried on. Some of their steps should be refused."""

from collections.abc import Iterator
from itertools import chain, groupby

from tests.simulation.hostile_stories import hostile_auction
from tests.simulation.lawful_market import LawfulMarket, random_founding
from tests.simulation.tally import Tally
from tests.simulation.test_laws import interleave_stories
from tests.simulation.world import LSES, POINTS, REASON, TRADERS, Dice, part_of, path_of
from tests.support.campaign.stories import STORIES
from tests.support.market import (
    NOVEMBER,
    WINTER,
    bid,
    centralized,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    offer,
    owners,
    parties,
    prices,
    transfer,
)


def trials() -> Iterator[dict]:
    """This short market tries what the rules forbid, and goes on to disputes, rent and finality."""
    yield from (*owners("TO1 TO2"), *parties("A B"), *parties("POOR", credit_limit=100), line(100))
    yield from parties("UNSIGNED", signed_statement=False)
    yield from (grant("A", 21), grant("TO1", 30, "etcnl"), grant("TO2", 10))
    yield transfer("A", "B", 5, action="direct_sale", **WINTER)
    yield transfer("A", "B", 5, **WINTER)
    yield transfer("TO2", "POOR", 5, action="direct_sale", price=30, primary_holder=True, **WINTER)
    yield transfer("TO2", "UNSIGNED", 1, action="direct_sale", primary_holder=True, **WINTER)
    rounds = ("1", 40, WINTER), ("2", 60, WINTER), ("s1", None, WINTER), ("s2", None, WINTER)
    yield centralized(*rounds, prohibited=[["Y", "X"]], revenue_shares={"TO1": 2, "TO2": 1})
    yield from (bid("UNSIGNED", 5, 9), bid("POOR", 50, 9), bid("POOR", 10, 10), bid("A", 5, 1, poi="Y", pow="X"))
    yield from (offer("B", 5, 1), bid("B", 90, "4.005"), bid("A", 90, "4.005"), clear())
    yield from (bid("B", 200, 3, "2"), bid("A", 200, 3, "2"), clear("2"), clear("s1"), do("close_auction", auction="T"))
    yield do("notify_owners", auction="T", round="2", text="a wrong limit")
    yield do("correct_round_prices", auction="T", round="2", prices={"Y": 2}, reason="a wrong limit")
    dispute = {"auction": "T", "participant": "A", "reason": "the price"}
    yield do("open_dispute", dispute="late", at="2017-09-08", **dispute)
    yield do("open_dispute", dispute="D", **dispute)
    yield do("finalize_auction", auction="T", at="2017-09-09")
    yield do("resolve_dispute", dispute="D", outcome="denied", reason="it was right", at="2017-09-09")
    yield do("finalize_auction", auction="T", at="2017-09-09")
    yield do("record_holding", holder="A", poi="Y", pow="X", mw="0.5", hours="on_peak", **WINTER)
    yield from prices("2017-11-01", "2017-11-30", X=25, Y=lambda hour: 100 + hour.hour * hour.day)
    yield do("record_congestion_revenue", month="2017-11", amount=90_000, shares={"TO1": 2, "TO2": 1})
    yield do("settle_month", month="2017-11", at="2017-12-02")
    yield from prices("2017-11-06", "2017-11-06", correct="revised", X=25, Y=900)
    yield do("settle_month", month="2017-11", at="2017-12-03")
    yield do("finalize_month", month="2017-11", at="2017-12-04")
    yield transfer("A", "B", 1, primary_holder=True, start="2017-11-20", end="2017-11-30")


def counterflow() -> Iterator[dict]:
    """A grant fits only beside an owner's counterflow, which a round then releases."""
    yield from (*owners("TO"), *parties("A"), line(100), grant("A", 150))
    yield grant("TO", 50, "original_residual", poi="Y", pow="X")
    yield from (centralized(("1", 100, WINTER)), bid("A", 20, -1, poi="Y", pow="X"), clear())


def mistakes() -> Iterator[dict]:
    """Two auctions share November's line. The first turns out to be wrong, and finality is tried at every turn."""
    yield from (*owners("TO"), *parties("A B"), line(100))
    for name, order in (("T", bid("A", 10, 5, bid="a")), ("U", bid("B", 200, 3, auction="U"))):
        yield from (monthly_auction(auction=name), order, clear(auction=name), do("close_auction", auction=name))
    yield do("open_dispute", dispute="D", auction="T", participant="A", reason="the bid was for 40 MW")
    yield from prices("2017-11-01", "2017-11-30", X=0, Y=100)
    settle, month_final = (do(step, month="2017-11", at="2017-12-02") for step in ("settle_month", "finalize_month"))
    t_final, u_final = (do("finalize_auction", auction=name, at="2017-12-02") for name in "TU")
    yield from (settle, month_final, do("resolve_dispute", dispute="D", outcome="upheld", reason="it was mistyped"))
    yield do("correct_bid", auction="T", round="1", bid="a", mw=40, reason="upheld")
    yield from (u_final, do("rerun_round", auction="T", round="1", reason="upheld"))
    yield from (do("let_stand", subject="T", reason="by consent"), {**line(30), "reason": "a wrong rating"}, t_final)
    yield from ({**line(100), "reason": "the first rating was right"}, do("catch_up"))
    yield from (grant("A", 20), u_final, do("catch_up"))
    yield from (do("record_congestion_revenue", month="2017-10", amount=100, shares={"TO": 1}), month_final)


def season_of_trading(dice: Dice) -> Iterator[dict | list[dict]]:
    """An auction, and then November's sales, payments and rents."""
    yield from hostile_auction(dice)
    yield do("close_auction", auction=dice.name)
    eta = {"eta": "e", "mw": dice.randint(2, 10)}
    yield do("register_eta", holder=LSES[0], end="2017-10-31", **dice.path(), **eta)
    yield do("convert_eta", tcc="fp", years=10, start="2017-11-01", certified=True, price=100, **eta)
    for award in dice.row("fixed-price", tcc="fp"):
        yield do("pay_fixed_price", tcc="fp", amount=award["mw"] * 100, at="2017-11-03")
    for lot in dice.row("holdings", lambda row: row["owner"] in TRADERS, on="2017-11-10"):
        sale = {"seller": lot["owner"], "buyer": LSES[1], "mw": part_of(dice, lot["mw"]), "hours": lot["hours"]}
        yield do("transfer", primary_holder=True, start="2017-11-10", end="2017-11-20", **sale, **path_of(lot))
    shift = {"to": LSES[1], "load_mw": dice.randint(1, 100), "total_load_mw": 100, "start": "2017-11-15"}
    yield do("reassign_load", tcc="fp", at="2017-11-12", **shift)
    yield do("run_deadlines", at="2017-11-30")
    yield prices(*NOVEMBER.values(), **{point: dice.randint(-3000, 9000) for point in POINTS})
    yield do("settle_month", month="2017-11", at="2017-12-20")


def corrected_market(seed: int) -> LawfulMarket:
    """After a random season, one of its rounds is rerun."""
    market = LawfulMarket(Tally())
    dice = Dice(f"{seed}.0", "S", market.read)
    for step in chain(random_founding(dice), season_of_trading(dice)):
        market.attempt(*step) if isinstance(step, list) else market.attempt(step)
    clearings = [each.actions[0] for each in market.sent if each.records and each.actions[0]["action"] == "clear_round"]
    market.attempt(dice.choice(clearings) | do("rerun_round", at="2017-09-02", **REASON))
    market.attempt(do("catch_up", at="2017-12-21"))
    return market


def steps_of(actions: Iterator[dict]) -> Iterator[tuple]:
    """Each action is a step of its own, but a run of days of prices is one."""
    for is_prices, run in groupby(actions, lambda action: action["action"] == "record_prices"):
        step = tuple(run)
        yield from [step] if is_prices else zip(step)


def scripts(market_count: int) -> Iterator[tuple[str, list[tuple]]]:
    for name, story in {**STORIES, "trials": trials, "counterflow": counterflow, "mistakes": mistakes}.items():
        yield name, list(steps_of(story()))
    for seed in range(market_count):
        interleave_stories(seed, market := LawfulMarket(Tally()))
        yield f"market {seed}", [each.actions for each in market.sent]
        yield f"corrected {seed}", [each.actions for each in corrected_market(seed).sent]
