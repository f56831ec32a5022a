"""Stories are interleaved on one ledger, through restarts and failures. docs/deploying.md describes the long mode."""

import inspect
import itertools
import json
import os
import re

import pytest
from hypothesis import HealthCheck, Phase, note, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from domain.core.errors import Refused
from domain.registry import action_types
from ledger.audit.backup import export_lines, restore
from ledger.audit.explain import explain_event
from ledger.audit.verify import verify
from tests.simulation import failures, long_term_stories, market_stories, office_stories
from tests.simulation.invariants import CONSERVING, every_report, final_things, megawatts, unbalanced
from tests.simulation.world import Dice, founding, lawful_refusal
from tests.support.faults import opened, sql
from tests.support.market import Market

STORIES = {
    story.__name__: story for each in (market_stories, long_term_stories, office_stories) for story in each.STORIES
}
RUNS, STEPS, SEED = (
    int(os.environ.get(f"TCCLEDGER_SIMULATION_{name}", default))
    for name, default in (("RUNS", 1), ("STEPS", 12), ("SEED", 0))
)
SIDE_BY_SIDE = 4

numbers = st.integers(0, 2**32)


def batches(story, dice):
    return (each if isinstance(each, list) else [each] for each in STORIES[story](dice))


class Simulation(RuleBasedStateMachine):
    def __init__(self, locations):
        super().__init__()
        self.locations, self.market = locations, Market(next(locations))
        self.market.apply(*founding())
        self.names, self.stories, self.sent = itertools.count(1), [], []
        self.past, self.final, self.published, self.explained = {}, {}, set(), 0

    def teardown(self):
        self.market.app.close()

    @initialize(number=numbers)
    def cast_the_dice(self, number):
        # Hypothesis starts from its simplest values, which would tell the first story again and again.
        self.dice = Dice(f"{SEED} {number}", "", None)

    @rule(count=st.sampled_from([12, 6, 1]))
    def trade(self, count):
        for _ in range(count):
            self.write(self.next_batch())

    @rule(failure=st.sampled_from(failures.NAMES))
    def trade_until_a_failure(self, failure):
        self.trade(4)
        for _ in range(8):
            if self.write_through(failure, self.next_batch()):
                break

    @rule(number=numbers)
    def repeat_out_of_turn(self, number):
        """An earlier action comes again under a new key, when its time has passed."""
        self.trade(4)
        for step in range(3):
            self.write(self.keyed(self.sent[(number + step) % len(self.sent)]))

    @rule(how=st.sampled_from(["restart", "rebuild", "lose the projections", "export and restore"]))
    def maintain(self, how):
        self.trade(4)
        before, head = every_report(self.market), self.market.app.store.head()
        if how == "rebuild":
            self.market.app.rebuild()
        elif how == "lose the projections":
            sql(self.market, "DROP TABLE projection_progress")
        elif how == "export and restore":
            with opened(location := next(self.locations)) as copy:
                restore(copy.app, "export", export_lines(self.market.app, head))
            self.market.location = location
        self.restart()
        assert self.market.app.store.head() == head
        assert every_report(self.market) == before

    @invariant()
    def the_books_hold(self):
        now, position = every_report(self.market), self.market.position
        assert unbalanced(now, self.published) == {}
        final = final_things(now)
        assert {name: final.get(name) for name in self.final} == self.final
        self.final = final
        for earlier in self.dice.sample(sorted(self.past), min(1, len(self.past))):
            assert every_report(self.market, earlier) == self.past[earlier]
        self.past[position] = now
        assert [str(each) for each in verify(self.market.app).findings] == []
        with self.market.app.view() as view:
            for new in range(self.explained + 1, position + 1):
                assert explain_event(view, new).title
        self.explained = position

    def next_batch(self):
        while len(self.stories) < SIDE_BY_SIDE:
            dice = Dice(
                self.dice.random(), f"S{next(self.names)}", lambda name, **filters: self.market.report(name, **filters)
            )
            self.stories.append(batches(self.dice.choice(list(STORIES)), dice))
        story = self.dice.choice(self.stories)
        if actions := next(story, None):
            self.sent.append(actions)
            self.published |= {each["auction"] for each in actions if each["action"].startswith("record_published")}
            return self.keyed(actions)
        self.stories.remove(story)
        return self.next_batch()

    def keyed(self, actions):
        return [action | {"key": f"k{next(self.names)}"} for action in actions]

    def restart(self):
        self.market.app.close()
        self.market = Market(self.market.location)

    def foreseen(self, actions):
        """The events that books opened afresh give, where the writer keeps its registers between writes."""
        with lawful_refusal(), self.market.app.view() as view:
            self.market.batch(*actions).decide(view.books)
            return [record.event for record in view.books.pending]
        return None

    def write(self, actions):
        before, held, foreseen = self.market.position, megawatts(self.market), self.foreseen(actions)
        note(f"{'refused' if foreseen is None else f'after {before}'}: {json.dumps(actions, default=str)[:600]}")
        if foreseen is None:
            self.market.refuses(*actions, saying="action")
            return
        assert list(map(consequences, self.market.apply(*actions))) == list(map(consequences, foreseen))
        if {action["action"] for action in actions} <= CONSERVING:
            assert megawatts(self.market) == held
        if foreseen:
            assert self.market.apply(*actions) == []

    def write_through(self, failure, actions):
        """Whether the failure struck. Afterwards the same actions are sent again, as a user would."""
        before, foreseen, refused = self.market.position, self.foreseen(actions), False
        note(f"after {before}, {failure}: {json.dumps(actions, default=str)[:600]}")
        with pytest.MonkeyPatch.context() as patch:
            fault = failures.Failures(self.market, patch)
            survives = getattr(fault, failure)()
            try:
                self.market.apply(*actions)
            except Refused:
                refused = True
            except failures.Crash:
                self.restart()
        stored = [each.event for each in self.market.app.store.read(before + fault.rival_events)]
        whole = foreseen if foreseen and (survives or not fault.struck) else []
        assert list(map(type, stored)) == list(map(type, whole))
        assert not (refused and stored)
        if stored:
            assert self.market.apply(*actions) == []
        else:
            self.write(actions)
        return fault.struck


def consequences(event):
    """All of an event, unless it draws a pseudonym."""
    return event.model_dump(exclude={"pseudonym"}) | {"type": type(event)}


@pytest.mark.parametrize("databases", ["sqlite", "postgresql sqlite"])
def test_the_books_hold_through_any_actions_restarts_and_failures(new_location, databases):
    """An export moves to the next database in the list, where every report must read the same."""
    new_location(databases.split()[0])
    serial = itertools.count()

    @seed(f"{SEED} {databases}")
    def simulation():
        return Simulation(new_location(kind, f"{next(serial)}.db") for kind in itertools.cycle(databases.split()))

    # Shrinking would replay a slow run hundreds of times. The notes list each action instead.
    limits = {"max_examples": RUNS, "stateful_step_count": STEPS, "phases": [Phase.generate]}
    run_state_machine_as_test(simulation, settings=settings(**limits, suppress_health_check=list(HealthCheck)))


def test_the_stories_get_every_kind_of_action_accepted(tmp_path):
    """Fails for a new action, until a story takes it."""
    missing = set(action_types())
    for attempt, (name, story) in itertools.product(range(40), STORIES.items()):
        if attempt == 0 or missing & set(re.findall(r'"(\w+)"', inspect.getsource(story))) or (missing and attempt < 4):
            with opened(tmp_path / f"{name}{attempt}.db") as market:
                market.apply(*founding())
                for actions in batches(name, Dice(attempt, "S", market.report)):
                    with lawful_refusal():
                        market.apply(*actions)
                        missing -= {action["action"] for action in actions}
    assert missing == set()
