"""A market on the fast tier and a random network, which is held to the laws after every batch."""

import json
from dataclasses import replace
from datetime import date

from domain.auctions.events import RoundPriced
from domain.auctions.orders import standings
from domain.core.calendar import Term
from domain.core.errors import Refused
from domain.holdings.lots import lots
from ledger.services import SERVICES
from tests.simulation.laws import Laws
from tests.simulation.world import POINTS, cast
from tests.support.market import MemoryMarket, do, network

BROKEN_LAWS = ("infeasible", "not_permitted", "insufficient_credit")


def random_network(dice, name="grid"):
    """The four points lie on a random tree with up to three more branches. Some branches have no limit."""
    ends = [(dice.randint(1, bus - 1), bus) for bus in (2, 3, 4)]
    ends += [tuple(dice.sample(range(1, 5), 2)) for _ in range(dice.choice([0, 1, 2, 2, 3]))]
    ratings = [dice.choice([0, 100, dice.randint(80, 500), dice.randint(80, 500)]) for _ in ends]
    branches = [
        (*pair, dice.choice([0.1, 0.1, 0.2, 0.35]), rating, dice.choice([0, 1.5 * rating]))
        for pair, rating in zip(ends, ratings, strict=True)
    ]
    east = {"interface": "EAST", "branch": 2, "direction": 1, "min_mw": -400, "max_mw": dice.randint(100, 400)}
    contingencies = dice.choice(["all", "none", "none"])
    return network(" ".join(POINTS), branches, name, contingencies=contingencies, interfaces=[east])


def random_founding(dice):
    broke = do("register_participant", participant="Thin", credit_limit=dice.choice([0, 500, 20_000]))
    return [*cast(), broke, random_network(dice), random_network(dice, "hot")]


class Remembered:
    """Twins ask the solver and the checker much the same, so each question is answered once."""

    def __init__(self, service):
        self.service = service
        self.answers = {}

    def __getattr__(self, method):
        def answer(*arguments):
            question = (method, repr(arguments))
            if question not in self.answers:
                self.answers[question] = getattr(self.service, method)(*arguments)
            return self.answers[question]

        return answer


def remembering_services():
    solver = Remembered(SERVICES.solver())
    checker = Remembered(SERVICES.checker())
    return replace(SERVICES, solver=lambda: solver, checker=lambda: checker)


class LawfulMarket(MemoryMarket):
    def __init__(self, tally, services=SERVICES):
        super().__init__(services)
        self.laws = Laws()
        self.tally = tally
        self.script = []
        """This is every batch so far, with the kinds of event that it gave, or None if it was refused."""
        self.refusal = None

    def attempt(self, *actions):
        """A refusal is an outcome like any other. Say whether the batch was accepted."""
        before = self.position
        self.script.append((actions, None))
        self.tally.update(action["action"] for action in actions)
        try:
            events = self.apply(*actions)
        except Refused as refusal:
            # No market may be stuck with a round that cannot clear.
            is_stuck = actions[0]["action"] == "clear_round" and refusal.code in BROKEN_LAWS
            if is_stuck or "solver_failed" in refusal.codes:
                raise
            self.tally["refused"] += len(actions)
            self.refusal = refusal
            return False
        self.script[-1] = (actions, [type(event).__name__ for event in events])
        self.laws.hold_after(actions, self.ledger.log.records[before:])
        return True

    def require_no_faults(self):
        assert [str(each) for each in self.findings() if each.verdict == "fault"] == []

    def transcript(self):
        lines = (f"{json.dumps(actions, default=str)[:700]} -> {events}" for actions, events in self.script)
        return "\n".join(lines)

    def read(self, report, **filters):
        """Give the stories the columns that they need of the reports that would need a database."""
        if rows := getattr(self, f"_{report}", None):
            return list(rows(**filters))
        return self.report(report, **filters)

    def _holdings(self, on=None, tcc=None):
        day = on and date.fromisoformat(on)
        return (lot._asdict() for lot in lots(self.books(), tcc=tcc, during=day and Term(day, day)))

    def _log(self, auction=None):
        for record in self.ledger.log.records:
            if auction in (None, record.event.tags().auction):
                yield {"position": record.position, "type": type(record.event).__name__}

    def _bids(self, auction, round):
        return ({"bid": bid} for bid in standings(self.books(), auction, round))

    def _prices(self, auction, round):
        result = self.books().latest(RoundPriced, auction=auction, round=round)
        for period in result.event.prices if result else ():
            yield from ({"point": point, "start": period.start} for point in period.by_point)
