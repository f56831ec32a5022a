"""A market on the fast tier and a random network, which is held to the laws after every batch."""

import json
from collections.abc import Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, timedelta
from decimal import localcontext
from typing import NamedTuple

from domain.auctions.events import BidRejected, RoundPriced
from domain.auctions.orders import standings
from domain.core.calendar import Term
from domain.core.errors import Refused
from domain.core.money import EXACT
from domain.core.staleness import open_decisions, stale_among
from domain.holdings.lots import lots
from ledger.services import SERVICES
from tests.simulation.laws import Laws
from tests.simulation.world import POINTS, cast
from tests.support.market import MemoryMarket, do, faults_and_defects, network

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


@contextmanager
def transcribed(*notes):
    """A failure shows everything that led to it, in each market that is added to the list."""
    markets = []
    try:
        yield markets
    except Exception as failure:
        for note in (*notes, *(market.transcript() for market in markets)):
            failure.add_note(note)
        raise


class Sent(NamedTuple):
    """This is one batch, and what came of it."""

    actions: tuple
    after: int
    records: Sequence = ()
    refusal: Refused | None = None

    def __str__(self):
        names = [type(record.event).__name__ for record in self.records]
        return f"{json.dumps(self.actions, default=str)[:700]} -> {self.refusal or f'after {self.after}: {names}'}"


class LawfulMarket(MemoryMarket):
    def __init__(self, tally, services=SERVICES):
        super().__init__(services)
        self.laws = Laws()
        self.tally = tally
        self.sent = []

    @property
    def refusal(self):
        return self.sent[-1].refusal

    def attempt(self, *actions):
        """A refusal is an outcome like any other. Say whether the batch was accepted."""
        before = self.position
        self.sent.append(Sent(actions, before))
        self.tally.actions.update(action["action"] for action in actions)
        try:
            self.apply(*actions)
        except Refused as refusal:
            self.sent[-1] = Sent(actions, before, refusal=refusal)
            # No market may be stuck with a round that cannot clear.
            is_stuck = actions[0]["action"] == "clear_round" and refusal.code in BROKEN_LAWS
            if is_stuck or "solver_failed" in refusal.codes:
                raise
            self.tally.refused += len(actions)
            return False
        self.sent[-1] = Sent(actions, before, self.ledger.log.records[before:])
        self.laws.hold_after(actions, self.sent[-1].records)
        return True

    def takes(self, action):
        """Say whether the action had its effect. A bid that is recorded as rejected had none."""
        return self.attempt(action) and not self.rejected_a_bid()

    def rejected_a_bid(self):
        return any(type(record.event) is BidRejected for record in self.sent[-1].records)

    def fork(self, position=None):
        """Give another market with the same history, up to a position."""
        other = LawfulMarket(self.tally, self.ledger.services)
        other.today = self.today
        for record in self.ledger.log.records[:position]:
            other.ledger.log.append(record)
            other.laws.follow(record)
        other.sent = [each for each in self.sent if each.after + len(each.records) <= other.position]
        return other

    def wait_until(self, day, days_more=0):
        self.today = max(self.today, str(date.fromisoformat(day) + timedelta(days=days_more)))

    def stale(self):
        return self.report("stale", on=self.today)

    def require_that_staleness_misses_nothing(self):
        """Make every open decision again, although it has had no new input. None may come out otherwise."""
        books = self.books()
        with localcontext(EXACT):
            decisions = open_decisions(books)
            stale = {each.decision.name for each in stale_among(decisions)}
            for each in decisions:
                is_excused = each.name in stale or each.accepted_at > each.value.position
                if not (is_excused or each.has_input_after(0)):
                    assert each.value.difference() is None, f"law 4: {each.name} is stale, and was not looked at"

    def require_no_faults(self):
        faults = faults_and_defects(self.findings())
        assert not faults, f"verify: {faults}"

    def transcript(self):
        return "\n".join(
            str(each) for each in self.sent if each.actions[0]["action"] != "record_prices" or each.refusal
        )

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
