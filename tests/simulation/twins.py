"""Law 4: a history with a mistake, once that is mended, ends as its twin does, which was right from the start."""

import re
from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from domain.core.errors import Refused
from domain.holdings.lots import net
from tests.simulation.lawful_market import LawfulMarket, remembering_services
from tests.simulation.mends import Slip, resent, ways
from tests.simulation.mistyping import Typist
from tests.simulation.progress import finish
from tests.simulation.season import Untaken, season
from tests.simulation.world import Dice
from tests.support.market import do

DECISIONS = (
    *("clear_round", "record_round", "reduce", "allocate_", "convert_", "award_"),
    *("accept_", "elect_ten", "extend_", "renew_"),
)
CATCH_UP = do("catch_up")
EQUAL = "ended equal"
EQUAL_TO_LATE = "ended equal to a twin that took the same decisions late"
LEFT_TO_STAND = "differed by what was left to stand"
FINAL = "differed by what was final"
LATE_DECISION = "took a decision late, and were held only to the laws"
HARMLESS = "ended equal, although the mistake could not be mended"
NOT_COMPARED = "could not be compared"
# The rules have no way to mend these. docs/laws.md lists them, and any other dead end fails the test.
DEAD_ENDS = {
    "direct_sale": "a late Direct Sale finds that an auction has used its capacity",
}


class Step(NamedTuple):
    action: dict
    after: int
    """The right history had reached this position."""
    is_taken: bool


class Mistake(NamedTuple):
    """At one step of the script, the `wrong` action is recorded, or none. The `right` one should have been, or none."""

    kind: str
    index: int
    wrong: dict | None
    right: dict | None
    until: int | None = None
    """It is noticed before this step, or else at the end."""
    field: str = ""

    def __str__(self):
        return f"{(self.wrong or self.right)['action']} {self.field} {self.kind}".replace("  ", " ")


class Script:
    """This is a season as it should have been recorded. Many twins are compared with it."""

    def __init__(self, seed, tally, with_finality=False):
        self.market = LawfulMarket(tally, remembering_services())
        self.steps = []
        self._concluded = {}
        for step in season(Dice(seed, "", self.market.read), with_finality):
            position = self.market.position
            if isinstance(step, Untaken):
                self.steps.append(Step(step.action, position, is_taken=False))
            elif self.market.takes(step):
                self.steps.append(Step(step, position, is_taken=True))
            elif self.market.position > position:
                self.market = self.market.fork(position)
        self.typist = Typist(step.action for step in self.steps)
        self.market.wait_until(max(step.action["at"] for step in self.steps), days_more=1)

    def concluded(self, day):
        """Give the right history with everything final, as it stands on a day."""
        if day not in self._concluded:
            market = self._concluded[day] = self.market.fork()
            market.attempt(CATCH_UP)
            market.wait_until(day, days_more=-40)
            conclude(market)
        return self._concluded[day]

    def mistake(self, dice):
        """Each kind of action is as likely as any other, however often the script takes it."""
        name = dice.choice(sorted({step.action["action"] for step in self.steps}))
        index = dice.choice([index for index, step in enumerate(self.steps) if step.action["action"] == name])
        action, _, is_taken = self.steps[index]
        noticed = dice.choice([None, None, dice.randint(index + 1, len(self.steps))])
        field, mistyped = self.typist.mistype(dice, action)
        if not is_taken:
            return Mistake("taken by mistake", index, action, None, noticed)
        return dice.choices(
            [
                Mistake("mistyped", index, mistyped, action, noticed, field),
                Mistake("taken by mistake", index + 1, dice.choice([action, mistyped]), None, noticed),
                Mistake("left out", index, None, action),
                Mistake("recorded late", index, None, action, index + dice.randint(2, 25)),
            ],
            weights=[7, 1, 1, 1],
        )[0]


class Twin:
    """A twin follows the script from one step on, as a user would. What is refused is sent again after the mend."""

    def __init__(self, script, index):
        self.script = script
        self.index = index
        self.market = script.market.fork(script.steps[index].after if index < len(script.steps) else None)
        self.market.today = max(step.action["at"] for step in script.steps[: index + 1])
        self.recorded = []
        """This is each action that it took, with its records."""
        self.waiting = []
        self.taken_late = []
        self.voided = set()

    def follow(self, until=None, holding_back=()):
        steps = self.script.steps[self.index : until]
        self.index += len(steps)
        for step in (each for each in steps if each.is_taken):
            self.market.wait_until(step.action["at"])
            if step.action in holding_back or not self.take(step.action):
                self.waiting.append(step.action)

    def take(self, action):
        if is_taken := self.market.takes(self._renamed(action)):
            self.recorded.append(Slip(action, self.market.sent[-1].records))
        return is_taken

    def _renamed(self, action):
        """An award that was voided, or an auction that was cancelled, is made again under a new name."""
        for field in ("tcc", "extends", "renews", "auction"):
            if (name := action.get(field, "").partition("/")[0]) in self.voided:
                action = action | {field: action[field].replace(name, f"new {name}", 1)}
        return action

    def mend(self, slip):
        """Try each declared way, until one works. Give the refusals if none does."""
        self.market.wait_until(str(slip.wrong["at"])[:10])
        refusals = []
        earlier = [step.action for step in self.script.steps[: self.index] if step.is_taken]
        for way in ways(slip, [each for each in earlier if each is not slip.right]):
            if self._take_way(way.actions, [slip.right] if way.only_undoes and slip.right else []):
                return []
            refusals.append(self.market.refusal)
        return refusals or [Refused("its declaration offers no way")]

    def _take_way(self, actions, again, obstacles=()):
        """Do as refusals say: take back first the later actions that are in the way, and then take them again."""
        obstacles = sorted(obstacles, key=_position)
        undoing = [action for each in reversed(obstacles) for action in next(ways(each)).actions] + actions
        voided = {each["tcc"] for each in undoing if each["action"] == "correct_fixed_price" and each.get("mw") == 0}
        if more := [each for each in self.recorded if each not in obstacles and each.wrong.get("tcc") in voided]:
            return self._take_way(actions, again, [*obstacles, *more])
        # The orders and steps of a cancelled auction go with it, and are sent again.
        cancelled = {each["auction"] for each in undoing if each.get("cancel")}
        lost = [each for each in self.recorded if each.wrong.get("auction") in cancelled and each not in obstacles]
        retaken = [*again, *(each.wrong for each in sorted([*obstacles, *lost], key=_position))]
        self.voided = voided | cancelled
        if undoing and retaken and not cancelled and self._attempt([*undoing, *map(self._renamed, retaken)]):
            self.taken_late += retaken
        elif not undoing or self._attempt(undoing):
            self.waiting += retaken
        else:
            self.voided = set()
            more = self._in_the_way(self.market.refusal, obstacles)
            return bool(more) and self._take_way(actions, again, [*obstacles, *more])
        self.recorded = [each for each in self.recorded if each not in obstacles and each not in lost]
        return True

    def _in_the_way(self, refusal, but=()):
        named = {int(each) for each in re.findall(r"event (\d+)", str(refusal))}
        voided = re.findall(r"void (\S+) with correct_fixed_price", str(refusal))
        return [
            each
            for each in self.recorded
            if each not in but and (each.wrong.get("tcc") in voided or named & {own.position for own in each.records})
        ]

    def _attempt(self, actions):
        """Say whether the batch was accepted, if need be with the catch_up that its refusal asks for."""
        market = self.market
        if not market.attempt(*actions) and "catch_up" in str(market.refusal):
            market.attempt(*actions, CATCH_UP)
        if market.rejected_a_bid():
            self.waiting += [each for each in actions if each["action"] == "bid"]
        return not market.refusal

    def refusals_of(self, action):
        """Give the refusals of the last round of sending it again."""
        alike = [self._renamed(each) for each in (action, *resent(self.market, action))]
        last = {str(each.actions): each.refusal for each in self.market.sent if each.actions[0] in alike}
        return [each for each in last.values() if each]

    def place(self, action):
        return [step.action for step in self.script.steps].index(action)

    def _resend(self, action):
        if self.take(action):
            return True
        if "has since unbundled" in str(refusal := self.market.refusal):
            later = self._in_the_way(refusal)
            undoing = [step for each in reversed(later) for step in next(ways(each)).actions]
            if later and self._attempt([*undoing, self._renamed(action), *(each.wrong for each in later)]):
                self.recorded = [each for each in self.recorded if each not in later]
                return True
        return "catch_up" in str(self.market.refusal) and self.market.attempt(self._renamed(action), CATCH_UP)

    def send_again(self):
        """Send what is waiting, for as long as that gets anywhere."""
        while self.waiting:
            waiting, self.waiting = sorted(self.waiting, key=self.place), []
            for action in waiting:
                is_taken = any(self._resend(each) for each in resent(self.market, action))
                (self.taken_late if is_taken else self.waiting).append(action)
            position = self.market.position
            if self.waiting:
                self.market.attempt(CATCH_UP)
            if self.waiting == waiting and self.market.position == position:
                return


def _position(slip):
    return slip.records[0].position if slip.records else 0


def live_with(script, mistake, dice, markets):
    """Make the mistake, mend it, and say how the twins ended. One that is refused, or is no mistake, gives None."""
    twin = Twin(script, mistake.index)
    markets.append(market := twin.market)
    if mistake.wrong and not (market.attempt(mistake.wrong) and market.sent[-1].records):
        return None
    slip = mistake.wrong and Slip(mistake.wrong, market.sent[-1].records, mistake.right)
    if slip and slip.right and not slip.differences():
        return None
    twin.index += mistake.right is not None
    twin.follow(mistake.until)
    if dice.random() < 0.15:
        # Even a mistake that is never noticed must be no dead end.
        markets.append(market.fork())
        conclude(markets[-1])
        markets.pop()

    refusals = twin.mend(slip) if slip else []
    twin.waiting += [] if slip else [mistake.right]
    market.require_that_staleness_misses_nothing()
    twin.send_again()
    # Without this, it is left to the refusals of finality to ask for it.
    if dice.random() < 0.5 or twin.index < len(script.steps):
        assert market.attempt(CATCH_UP), market.refusal
    twin.follow()
    twin.send_again()
    was_final = set(market.laws.final)
    conclude(market, script.market.today)
    # A decision that comes late may rightly find no room.
    if mistake.right in twin.waiting and (slip or not is_decision(mistake.right)):
        refusals += [each for each in twin.refusals_of(mistake.right) if "infeasible" not in each.codes]
    if refusals:
        return _unmended(mistake, refusals) if differences(market, script.concluded(market.today)) else HARMLESS
    return _compare(script, mistake, twin, was_final, markets)


def conclude(market, day=None):
    """Make everything final, and hold the whole history to law 1 and to the independent checks."""
    market.wait_until(day or market.today)
    market.wait_until(market.today, days_more=40)
    was_anything_final = bool(market.laws.final)
    finish(market)
    market.attempt(CATCH_UP)
    if not (was_anything_final or market.laws.left_to_stand) and "grid" in market.laws.limits:
        market.laws.nothing_is_left_oversold("grid")
    market.require_no_faults()


def _unmended(mistake, refusals):
    if any("final" in each.codes or " is final, and" in str(each) for each in refusals):
        return FINAL
    name = (mistake.wrong or mistake.right)["action"]
    assert name in DEAD_ENDS, f"law 6: nothing mends {mistake}: {[str(each) for each in refusals]}"
    return f"{NOT_COMPARED}: {DEAD_ENDS[name]}"


def _compare(script, mistake, twin, was_final, markets):
    market = twin.market
    right = script.concluded(market.today)
    different = differences(market, right)
    if not different:
        return EQUAL
    if market.laws.left_to_stand:
        return LEFT_TO_STAND
    if any(_outcome_of(scope, market) != _outcome_of(scope, right) for scope in was_final):
        return FINAL
    if mistake.wrong is None and is_decision(mistake.right):
        return LATE_DECISION
    if late := [each for each in (*twin.taken_late, *twin.waiting) if is_decision(each)]:
        other = Twin(script, min(map(twin.place, late)))
        markets.append(other.market)
        other.follow(mistake.until, holding_back=late)
        other.send_again()
        other.market.attempt(CATCH_UP)
        other.follow()
        other.send_again()
        other.market.wait_until(market.today, days_more=-40)
        conclude(other.market)
        if not differences(market, other.market):
            return EQUAL_TO_LATE
    if twin.waiting:
        return f"{NOT_COMPARED}: a later {twin.waiting[0]['action']} was still refused after the mend"
    raise AssertionError(f"law 4: the twins differ: {different}")


def is_decision(action):
    """Any other action is a fact, and must give the same result however late it is recorded."""
    return action["action"].startswith(DECISIONS)


def outcome(market):
    """Give who holds what and who is owed what. The names of TCCs and auctions, and the order of lines may differ."""
    log = market.ledger.log
    held = net(each.movement._replace(tcc="") for each in log.moved)
    lines = defaultdict(Decimal, {tuple(map(str, lot[1:-1])): lot.mw for lot in held})
    for posting in (charge.posting for charge in log.charges):
        scope = f"month {posting.month}" if posting.month else f"auction {posting.auction}".replace("new ", "")
        lines[posting.participant, posting.kind, posting.round, scope] += posting.amount
    return {line: amount for line, amount in lines.items() if amount}


def _outcome_of(scope, market):
    """Give the MW and money of what a finalisation names, such as "auction C", "tcc fp" or "month 2017-11"."""
    kind, name = scope.split(" ", 1)
    lines = outcome(market)
    if kind == "tcc":
        return {line: amount for line, amount in lines.items() if "fixed_price" in str(line)}
    events = (record.event for record in market.ledger.log.records)
    awarded = net(lot._replace(tcc="") for each in events if each.tags().auction == name for lot in each.moved())
    return sorted(awarded), {line: amount for line, amount in lines.items() if line[-1] == scope}


def differences(market, other):
    own, others = outcome(market), outcome(other)
    return {line: (own.get(line), others.get(line)) for line in own | others if own.get(line) != others.get(line)}
