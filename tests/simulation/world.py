"""The market in which the simulation's stories meet: four points, a few parties, and the winter of 2017."""

from contextlib import contextmanager
from datetime import date, timedelta
from random import Random

from domain.core.errors import Refused
from ledger.store.database import DatabaseFailed
from ledger.store.lines import Unreadable
from tests.support.market import NOVEMBER, WINTER, YEAR, do, network, owners, parties

POINTS, TRADERS, OWNERS, LSES = "WXYZ", ["A", "B", "Thin"], ["TO1", "TO2"], ["LSE1", "LSE2"]
DECEMBER = {"start": "2017-12-01", "end": "2017-12-31"}
REASON = {"reason": "simulated"}


def grid(limit_mw, name="grid", **more):
    """A ring with one chord, so that flows split and no outage cuts off a point."""
    ends = (1, 2, 0.1), (2, 3, 0.2), (3, 4, 0.1), (4, 1, 0.3), (1, 3, 0.25)
    east = [{"interface": "EAST", "branch": each, "direction": 1, "min_mw": -900, "max_mw": 250} for each in (2, 5)]
    branches = [(*each, limit_mw, 1.5 * limit_mw) for each in ends]
    return network(" ".join(POINTS), branches, name, contingencies="all", interfaces=east, **more)


def cast():
    traders = *parties("A B"), *parties("Thin", credit_limit=20_000)
    return [*traders, *owners("TO1 TO2"), *parties("LSE1 LSE2", roles=["lse"]), *parties("DEV", roles=["expander"])]


def founding():
    return [*cast(), grid(300)]


@contextmanager
def lawful_refusal():
    """A rule may refuse. A database that does, when no failure was injected, has met a bug."""
    try:
        yield
    except (DatabaseFailed, Unreadable):
        raise
    except Refused:
        pass


class Dice(Random):
    """The choices of one story. They are plausible, not always lawful: a refusal is an outcome like any other."""

    def __init__(self, seed, name, read):
        super().__init__(seed)
        self.name, self.read = name, read

    def maybe(self, chance, *actions):
        return actions if self.random() < chance else ()

    def some(self, **fields):
        return {name: value for name, value in fields.items() if self.random() < 0.4}

    def path(self):
        return dict(zip(("poi", "pow"), self.sample(POINTS, 2), strict=True))

    def mw(self, most=120):
        return self.randint(1, most) - self.choice([0, 0, 0, 0.5])

    def price(self):
        return self.choice([100, self.randint(-200, 900), self.randint(1, 99_999) / 100])

    def term(self):
        return self.choice([NOVEMBER, DECEMBER, WINTER, WINTER, YEAR, YEAR])

    def day(self, first="2017-11-01", days=70):
        return str(date.fromisoformat(first) + timedelta(days=self.randrange(days)))

    def row(self, report, where=lambda row: True, **filters):
        """One of a report's rows as the ledger stands now, in a list, or else none."""
        rows = []
        with lawful_refusal():
            rows = [row for row in self.read(report, **filters) if where(row)]
        return self.sample(rows, min(1, len(rows)))

    def undo(self, *types):
        for event in self.row("log", lambda row: row["type"].startswith(types)):
            yield do("reverse", position=event["position"], **REASON)


def path_of(row):
    return {"poi": row["poi"], "pow": row["pow"]}


def part_of(dice, mw):
    return dice.choice([mw, max(1, mw // 2), max(1, mw // 3)])
