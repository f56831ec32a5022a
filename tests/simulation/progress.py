"""Law 6: from any state, the steps that refusals name lead to everything being final."""

import re

from domain.auctions.events import TccOffered
from domain.auctions.orders import live_orders
from domain.auctions.state import Auctions
from domain.fixed_price.state import FixedPrices
from domain.settlement.state import Months
from tests.simulation.world import REASON
from tests.support.market import do

MOST_REFUSALS = 20
STALE_ROUND = r"the result of (\S+) is stale.*? round (\S+) cleared"
MONTH = r"\d{4}-\d\d\b(?!-)"


def finish(market):
    """Make every auction, Fixed Price award and settled month final, on the market's `today`."""
    for _ in range(200):
        goal = next(unfinished_business(market.books()), None)
        if goal is None:
            return
        is_reached = _reach(market, goal) or market.attempt(goal)
        assert is_reached, f"law 6: no step works that is named by {market.refusal}"
    raise AssertionError(f"law 6: {goal} is accepted, and never has its effect")


def unfinished_business(books):
    auctions = [each for each in books[Auctions].by_name.values() if not each.final]
    for auction in (each for each in auctions if not each.closed_at):
        for name, round in auction.rounds.items():
            if round.plan.stage == 1 and not round.result:
                yield do("clear_round", auction=auction.name, round=name)
        yield do("close_auction", auction=auction.name)
    # The latest go first, as they have the most to wait for.
    months = books[Months]
    yield from (
        do("finalize_month", month=month) for month in sorted(months.settled.keys() - months.final.keys())[::-1]
    )
    yield from (do("finalize_auction", auction=each.name) for each in reversed(auctions))
    awards = books[FixedPrices]
    yield from (do("finalize_fixed_price", tcc=tcc) for tcc in awards.awards if not awards.origin_of(tcc).final)


def _reach(market, goal, waiting=()):
    """Take the action, after whatever its refusals name. Say whether that recorded anything."""
    for _ in range(MOST_REFUSALS):
        position = market.position
        if market.attempt(goal):
            return market.position > position
        refusal = market.refusal
        steps = (step for problem in refusal.problems for step in _steps_named(market, goal, problem))
        has_moved = any(step not in waiting and _reach(market, step, (*waiting, goal)) for step in steps)
        if not (has_moved or _wait(market, refusal)):
            return False
    return False


def _wait(market, refusal):
    """Waiting is a step too, if the refusal says for which day."""
    days = re.findall(r"\d{4}-\d\d-\d\d", str(refusal)) if "too_early" in refusal.codes else []
    if max(days, default="") < market.today:
        return False
    market.wait_until(max(days), days_more=1)
    return True


def _steps_named(market, goal, problem):
    """Give the actions that a refusal names, with the fields that its words and `report stale` supply."""

    def found(pattern):
        return dict.fromkeys(re.findall(pattern, problem))

    def left_to_stand():
        for row in market.stale():
            if f"the {row['kind']} of {row['subject']}" in problem:
                yield {"kind": row["kind"], "subject": row["subject"], **REASON}

    def orders():
        where = {field: goal.get(field) for field in ("auction", "round")}
        live = (each.order for each in live_orders(market.books(), *where.values())) if where["round"] else ()
        for order in sorted(live, key=lambda each: isinstance(each, TccOffered)):
            yield where | {"bid": order.bid}

    fields = {
        "withdraw_bid": orders(),
        "amend_auction": (
            {"auction": each, "network": "grid", **REASON} for each in found(r"auction (\S+) has no network")
        ),
        "resolve_dispute": (
            {"dispute": each, "outcome": "denied", **REASON} for each in found(r"dispute (\S+) is open")
        ),
        "run_deadlines": [{}],
        "catch_up": [{}],
        "rerun_round": ({"auction": name, "round": round, **REASON} for name, round in found(STALE_ROUND)),
        "correct_capacity": ({"auction": each, **REASON} for each in found(r"the capacity of (\S+) is stale")),
        "correct_fixed_price": ({"tcc": each, **REASON} for each in found(r"the price of (\S+) is stale")),
        "record_congestion_revenue": ({"month": each, "amount": 0, "shares": {"TO1": 1}} for each in found(MONTH)),
        "settle_month": ({"month": each} for each in found(MONTH)),
        "reduce": ({"auction": each} for each in market.books()[Auctions].by_name if each in found(r"\w+")),
        "finalize_auction": ({"auction": each} for each in found(r"auction ([^\s,:]+)")),
        "finalize_fixed_price": ({"tcc": each} for each in market.books()[FixedPrices].awards if each in problem),
        "let_stand": left_to_stand(),
    }
    named = found(r"\w+")
    return (do(action, **each) for action in fields if action in named for each in fields[action])
