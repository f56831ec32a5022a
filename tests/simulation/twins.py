"""Law 4: a history with a mistake, once corrected, ends as its twin does, which was right from the start."""

from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from tests.simulation.hostile_stories import hostile_auction
from tests.simulation.lawful_market import LawfulMarket, random_founding, remembering_services
from tests.simulation.laws import injections
from tests.simulation.world import LSES, POINTS, REASON, TRADERS, Dice, part_of, path_of
from tests.support.market import NOVEMBER, do, prices

SETTLE = do("settle_month", month="2017-11", at="2017-12-20")
CATCH_UP = do("catch_up", at="2017-12-21")


class Mistake(NamedTuple):
    """One batch of the script is recorded wrongly, or not at all, and these corrections come after everything else."""

    index: int
    instead: list
    corrections: list


def season_of_trading(dice):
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
    yield SETTLE


def rerun(dice, round):
    return do("rerun_round", auction=dice.name, round=round, **REASON)


def accepted(script, *names):
    return [
        (index, actions)
        for index, (actions, events) in enumerate(script)
        if events and actions[0]["action"] in names and "BidRejected" not in events
    ]


def no_mistake(dice, script):
    for index, actions in accepted(script, "clear_round"):
        yield Mistake(index, actions, [rerun(dice, actions[0]["round"])])


def wrong_order(dice, script):
    for index, (order,) in accepted(script, "bid", "offer"):
        field = dice.choice(["price", "mw"]) if order["action"] == "bid" else "price"
        wrong = dice.price() if field == "price" else dice.mw()
        where = {name: order[name] for name in ("auction", "round", "bid")}
        correction = do("correct_bid", **where, **{field: order[field]}, **REASON)
        yield Mistake(index, [order | {field: wrong}], [correction, rerun(dice, order["round"])])


def wrong_limit(dice, script):
    first_rounds = {plan["start"]: plan["round"] for plan in accepted(script, "open_auction")[0][1][0]["rounds"][::-1]}
    was_prepared = accepted(script, "reduce")
    for index, (loading,) in accepted(script, "load_network"):
        branches = list(loading["case"].branches)
        number = dice.randrange(len(branches))
        right = {"branch": number + 1, "rate_a_mw": branches[number].rate_a_mw}
        branches[number] = branches[number]._replace(rate_a_mw=dice.randint(80, 500))
        wrong = loading | {"case": loading["case"].model_copy(update={"branches": tuple(branches)})}
        again = [do("correct_capacity", auction=dice.name, **REASON)] if was_prepared else []
        again += [rerun(dice, round) for round in sorted(first_rounds.values())]
        yield Mistake(index, [wrong], [do("correct_limit", network=loading["network"], **right, **REASON), *again])


def wrong_day_ahead_price(dice, script):
    for index, days in accepted(script, "record_prices"):
        day = dice.choice(days)
        (wrong,) = prices(str(day["day"]), str(day["day"]), **dict.fromkeys(POINTS, 1))
        instead = [wrong if each is day else each for each in days]
        yield Mistake(index, instead, [day | {"correct": "simulated"}])


def late_fact(dice, script):
    for index, actions in accepted(script, "transfer", "pay_fixed_price", "reassign_load"):
        yield Mistake(index, [], list(actions))


MISTAKES = [no_mistake, wrong_order, wrong_limit, wrong_order, wrong_day_ahead_price, late_fact]


def outcome(market):
    """Give who holds what and who is owed what. The names of TCCs and the order of lines may differ."""
    log = market.ledger.log
    held = injections((each.movement for each in log.moved), lambda lot: (lot.owner, lot.primary_holder, lot.kind))
    owed = defaultdict(Decimal)
    for charge in log.charges:
        owed[charge.posting.participant, charge.posting.kind, charge.posting.round] += charge.posting.amount
    return held | {key: amount for key, amount in owed.items() if amount}


def _inputs(market):
    """A mistake can change what the parties were able to do next. Their inputs then differ, and are no twins."""
    orders = {"BidSubmitted", "BidRejected", "TccOffered", "TccReleased"}
    admitted = [events and [name for name in events if name in orders] for _, events in market.script]
    awards = [
        record.event for record in market.ledger.log.records if type(record.event).__name__ == "FixedPriceAwarded"
    ]
    return admitted, [(award.tcc, award.mw) for award in awards]


def compare_twins(seed, kind, tally, markets):
    """Say whether the two histories could be compared."""
    services = remembering_services()
    right = LawfulMarket(tally, services)
    markets.append(right)
    dice = Dice(seed, "S", right.read)
    for action in random_founding(dice):
        right.attempt(action)
    for step in season_of_trading(dice):
        right.attempt(*step) if isinstance(step, list) else right.attempt(step)
    right.require_no_faults()

    possible = list(kind(dice, right.script))
    if not possible:
        return False
    mistake = dice.choice(possible)
    wrong = LawfulMarket(tally, services)
    markets.append(wrong)
    for index, (actions, events) in enumerate(right.script):
        if index != mistake.index:
            wrong.attempt(*actions)
        elif mistake.instead:
            wrong.attempt(*mistake.instead)
        else:
            wrong.script.append((actions, events))
    are_twins = _inputs(wrong) == _inputs(right)
    corrected = all(wrong.attempt(each | {"at": each.get("at", "2017-09-02")}) for each in mistake.corrections)
    if corrected:
        if are_twins and outcome(wrong) != outcome(right):
            assert wrong.report("stale"), "law 4: a value is behind its inputs, and is not listed as stale"
        assert wrong.attempt(CATCH_UP), wrong.refusal
    wrong.require_no_faults()
    if kind is no_mistake:
        assert corrected, wrong.refusal
    if are_twins and corrected:
        assert outcome(wrong) == outcome(right), f"law 4: {kind.__name__}"
        tally["twins compared"] += 1
    else:
        tally["twins not comparable" if corrected else "corrections refused"] += 1
    return are_twins and corrected
