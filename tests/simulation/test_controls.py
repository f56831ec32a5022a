"""In any state of a season, a future date ends nothing early, and one person cannot move settled money."""

from datetime import date, timedelta

import pytest

from domain.core.values import moment
from domain.settlement.state import Months
from tests.simulation.lawful_market import transcribed
from tests.simulation.mends import Slip, ways
from tests.simulation.progress import unfinished_business
from tests.simulation.seeds import SEEDS
from tests.simulation.twins import CATCH_UP, Script, differences
from tests.simulation.world import REASON, TRADERS, Dice
from tests.support import market as markets_module
from tests.support import memory
from tests.support.market import do

FEWER_SEEDS = SEEDS[::6]


@pytest.mark.parametrize("seed", FEWER_SEEDS)
def test_a_future_date_ends_nothing_early(seed, tally, monkeypatch):
    script, dice = Script(seed, tally), Dice(seed, "", None)
    last_steps_of_days = {step.action["at"]: step for step in script.steps}
    for day, step in last_steps_of_days.items():
        state = script.market.fork(step.after)
        state.today = day = max(day, str(max(state.laws.dates.values())))
        for module in (markets_module, memory):
            monkeypatch.setattr(module, "market_now", lambda day=day: moment(f"{day}T12:00"))
        month = {"month": dice.choice([day[:7], "2020-11"])}
        batches = [[do("run_deadlines")], [CATCH_UP], [do("settle_month", **month), do("finalize_month", **month)]]
        batches += [[each] for each in unfinished_business(state.books()) if each["action"] != "clear_round"]
        for batch in dice.sample(batches, 3):
            with transcribed() as markets:
                markets += [today := state.fork(), ahead := state.fork()]
                ahead.today = str(date.fromisoformat(day) + timedelta(days=dice.choice([45, 400, 16_000])))
                if ahead.attempt(*batch):
                    today.attempt(*batch)
                    assert differences(ahead, today) == {}, f"a future date has changed what {batch} does"
                    assert ahead.laws.final <= today.laws.final, "a future date has made something final"
                    if batch[0]["action"] == "close_auction":
                        dispute = do("open_dispute", dispute="now", participant="A", at=day, **REASON)
                        assert ahead.attempt(dispute | {"auction": batch[0]["auction"]}), ahead.refusal
                    assert not [each for each in ahead.laws.final_months if each >= day[:7]], "a month ended early"
    assert len(last_steps_of_days) > 10


@pytest.mark.parametrize("seed", FEWER_SEEDS)
def test_one_person_cannot_change_a_settled_months_money_or_pay_what_is_not_owed(seed, tally):
    script, dice = Script(seed, tally), Dice(seed, "", None)
    with transcribed() as markets:
        markets.append(market := script.market.fork())
        assert market.attempt(CATCH_UP, do("set_controls", second_approver=True, buyer_confirms=True))
        months = list(market.books()[Months].settled)
        settled = {month: market.owed(month=month) for month in months}
        assert all(settled.values())
        for batch in attempts(script, dice):
            if market.attempt(*batch):
                for posting in (each for record in market.sent[-1].records for each in record.event.posted()):
                    if posting.kind == "payment" and posting.amount < 0:
                        assert market.owed().get(posting.participant, 0) >= 0, "one person paid what was not owed"
                for follower in (CATCH_UP, *(do("settle_month", month=month) for month in months)):
                    market.attempt(follower)
                assert {month: market.owed(month=month) for month in months} == settled, f"one person did {batch}"
        assert sum("needs_approval" in each.refusal.codes for each in market.sent if each.refusal) > 20


def attempts(script, dice):
    """One person takes the script's actions again with other values, takes them back, and pays money out."""
    for sent in script.market.sent:
        (action,) = sent.actions
        if sent.records and (action["action"] != "record_prices" or dice.random() < 0.1):
            yield from (way.actions for way in ways(Slip(action, sent.records)) if way.actions)
    for step in script.steps:
        if step.action["action"] not in ("bid", "record_prices"):
            _, action = script.typist.mistype(dice, step.action)
            is_new_right = action["action"] in ("grant", "record_holding")
            yield [action | ({"tcc": f"new{step.after}"} if is_new_right else {})]
    for amount in (1, 5_000, 5_000_000, 500_000_000):
        yield [do("record_payment", participant=dice.choice(TRADERS), amount=-amount)]
