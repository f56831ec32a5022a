"""The two tiers of ledger that tests use, and short ways to write the actions that they give them."""

from collections import defaultdict
from dataclasses import asdict
from datetime import date
from decimal import Decimal, localcontext

import pytest

from domain.core.calendar import Term, hours_of
from domain.core.errors import Refused
from domain.core.money import EXACT
from domain.holdings.lots import lots
from ledger.application import Application
from ledger.format.lines import GENESIS
from ledger.format.reading import read_event
from ledger.inputs.source import Source
from ledger.services import SERVICES
from ledger.store.lines import encode
from ledger.verifier.review import DEFECT, review
from ledger.write.batch import Batch
from ledger.write.validation import parse
from ledger.write.writer import market_now
from projections.querying import run_report
from projections.reporting import Query, View
from solver.api import Branch, Case
from tests.support.memory import MemoryLedger

NOVEMBER = {"start": "2017-11-01", "end": "2017-11-30"}
WINTER = {"start": "2017-11-01", "end": "2018-04-30"}
YEAR = {"start": "2017-11-01", "end": "2018-10-31"}


class Market:
    """This is a real ledger, in a temporary database."""

    def __init__(self, location):
        self.location, self.today = str(location), "2017-09-01"
        self.app = Application(self.location, create=True)
        self.notes = []

    def batch(self, *actions):
        entries = [(f"action {number}", {"at": self.today, **action}) for number, action in enumerate(actions, 1)]
        return Batch.of([Source("test", "", entries)], "tester")

    def apply(self, *actions):
        """Returns the new events."""
        receipt = self.app.write(self.batch(*actions))
        self.notes = receipt.notes
        return [record.event for record in receipt.records]

    def refuses(self, *actions, saying):
        before = self.position
        with pytest.raises(Refused) as refusal:
            self.apply(*actions)
        assert saying in str(refusal.value)
        assert self.position == before

    @property
    def position(self):
        return self.app.store.head().position

    def report(self, name, as_of=None, **filters):
        return list(self.app.report(name, parse(Query, filters), as_of))

    def sums(self, name, by, column="amount", **filters):
        """A report's non-zero sums of a column, for each value of another."""
        return _sums(self.report(name, **filters), by, column)

    def held(self, on, by="owner", **filters):
        return self.sums("holdings", by, "mw", on=on, **filters)

    def owed(self, **filters):
        return self.sums("charges", "participant", **filters)


class MemoryMarket(Market):
    """This is the fast tier: the rules with no database. It has the reports that need only the books."""

    def __init__(self, services=SERVICES):
        self.today = "2017-09-01"
        self.ledger = MemoryLedger(services)
        self.notes = []

    def apply(self, *actions):
        records, self.notes = self.ledger.write(self.batch(*actions), market_now())
        return [record.event for record in records]

    @property
    def position(self):
        return self.ledger.position

    def books(self, as_of=None):
        return self.ledger.books(market_now(), as_of)

    def report(self, name, as_of=None, **filters):
        books = self.books(as_of)
        with localcontext(EXACT):
            return list(run_report(name, View(books, books.history, hash=""), parse(Query, filters)))

    def held(self, on, by="owner", participant=None, **filters):
        day = date.fromisoformat(str(on))
        held = [
            lot._asdict()
            for lot in lots(self.books(), during=Term(day, day))
            if participant in (None, lot.owner, lot.primary_holder)
        ]
        return _sums([lot for lot in held if filters.items() <= lot.items()], by, "mw")

    def owed(self, **filters):
        return _sums([asdict(each.posting) for each in self.books().charges(**filters)], "participant", "amount")

    def findings(self):
        """Give what the independent checks say of the history, read from the lines that a ledger would store."""
        now = market_now()
        lines = (encode(record, now, GENESIS, record.nonce)[1] for record in self.ledger.log.records)
        return review(map(read_event, lines)).findings


def faults_and_defects(findings):
    """A check that crashes gives no fault, and yet must fail a test."""
    return [str(each) for each in findings if each.verdict == "fault" or each.check == DEFECT]


def _sums(rows, by, column):
    sums = defaultdict(Decimal)
    for row in rows:
        sums[row[by]] += row[column]
    return {key: total for key, total in sums.items() if total}


def do(action, **fields):
    return {"action": action, **fields}


def parties(names, **fields):
    fields = {"credit_limit": 10**10, "signed_statement": True, **fields}
    return [do("register_participant", participant=name, **fields) for name in names.split()]


def owners(names):
    return parties(names, roles=["transmission_owner"])


def points(names):
    return [do("register_point", point=name) for name in names.split()]


def network(names, branches, name="grid", **more):
    """Points on buses 1, 2, ..., and branches as (from, to, reactance, rating[, emergency rating])."""
    buses = tuple(range(1, max(max(branch[:2]) for branch in branches) + 1))
    case = Case(base_mva=100, buses=buses, reference_bus=1, branches=tuple(Branch(*each) for each in branches))
    rows = [{"point": point, "bus": bus} for bus, point in enumerate(names.split(), 1)]
    return do("load_network", **{"network": name, "case": case, "points": rows, "contingencies": "none", **more})


def line(limit_mw, name="grid"):
    return network("X Y", [(1, 2, 0.1, limit_mw)], name)


def grant(holder, mw, kind="grandfathered_tcc", **more):
    return do("grant", **{"holder": holder, "kind": kind, "poi": "X", "pow": "Y", "mw": mw, **WINTER, **more})


def transfer(seller, buyer, mw, **more):
    return do(**{"action": "transfer", "seller": seller, "buyer": buyer, "poi": "X", "pow": "Y", "mw": mw, **more})


def monthly_auction(**more):
    rounds = [{"round": "1", **NOVEMBER}]
    return do(
        "open_auction", **{"auction": "T", "kind": "reconfiguration", "network": "grid", "rounds": rounds, **more}
    )


def centralized(*rounds, **more):
    """Rounds as (name, percent, term); a percent of None is a Stage 2 round."""
    plans = [
        {"round": name, "percent": percent, "stage": 1 if percent else 2, **term} for name, percent, term in rounds
    ]
    return monthly_auction(**{"kind": "centralized", "owners_consent": True, "rounds": plans, **more})


def bid(bidder, mw, price, round="1", **more):
    fields = {"auction": "T", "round": round, "bidder": bidder, "poi": "X", "pow": "Y", "mw": mw, "price": price}
    return do("bid", **{**fields, **more})


def offer(holder, mw, price=None, round="1", **more):
    """A release, if there is no price."""
    fields = {"auction": "T", "round": round, "holder": holder, "poi": "X", "pow": "Y", "mw": mw, **more}
    return do("release", **fields) if price is None else do("offer", price=price, **fields)


def clear(round="1", auction="T", **more):
    return do("clear_round", auction=auction, round=round, **more)


def prices(start, end, correct=None, **cents_by_point):
    """Congestion in the tariff's sign: for each point, cents an hour, or a function from the hour to cents or None."""

    def hourly(cents, day):
        return [cents(hour) if callable(cents) else cents for hour in hours_of(day)]

    return [
        do(
            "record_prices",
            day=day,
            decimals=2,
            points=[{"point": point, "congestion": hourly(cents, day)} for point, cents in cents_by_point.items()],
            source="prices.csv",
            digest="ab" * 32,
            correct=correct,
        )
        for day in Term(date.fromisoformat(start), date.fromisoformat(end)).days()
    ]
