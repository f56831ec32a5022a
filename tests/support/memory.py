"""The fast tier: the same rules on a history that is a list, with no database."""

from bisect import bisect_right
from collections import defaultdict
from decimal import localcontext
from heapq import merge
from operator import attrgetter

from domain.core.action_dates import day_reached
from domain.core.books import Books
from domain.core.history import Charge, History, Moved
from domain.core.money import EXACT
from domain.settlement.events import DayAheadPricesRecorded
from domain.settlement.totals import day_totals
from ledger.services import SERVICES
from ledger.write.writer import market_now

POSITION = attrgetter("position")


class Log:
    """A log holds the recorded events, with the indexes that a real ledger keeps in its projections."""

    def __init__(self):
        self.records = []
        self.by_type = defaultdict(list)
        self.moved = []
        self.charges = []
        self.day_totals = []
        self.days = []
        self.keyed = {}

    def append(self, record):
        event = record.event
        self.records.append(record)
        self.by_type[type(event)].append(record)
        self.moved += [Moved(record.position, each) for each in event.moved()]
        for posting in event.posted():
            self.charges.append(Charge(len(self.charges) + 1, record.position, record.at.date(), posting))
        if isinstance(event, DayAheadPricesRecorded):
            self.day_totals.append((record.position, day_totals(event.day, event.decimals, event.congestion)))
        day = day_reached(record, market_now())
        if day and not (self.days and day <= self.days[-1][1]):
            self.days.append((record.position, day))
        if record.key:
            self.keyed.setdefault(record.key, record)


class MemoryHistory(History):
    def __init__(self, log, position):
        self.log = log
        self.position = position

    def as_of(self, position):
        return MemoryHistory(self.log, position)

    def _so_far(self, ascending):
        return ascending[: bisect_right(ascending, self.position, key=POSITION)]

    def records(self, types, tags, after=0, last_only=False):
        of_types = (self._so_far(self.log.by_type[each]) for each in types if each in self.log.by_type)
        found = [each for each in merge(*of_types, key=POSITION) if each.position > after]
        for name, value in tags.items():
            found = [each for each in found if getattr(each.event.tags(), name) == value]
        return found[-1:] if last_only else found

    def record(self, position):
        return self.log.records[position - 1]

    def movements(self, wanted):
        return [
            each
            for each in self._so_far(self.log.moved)
            if each.position > wanted.after and wanted.admits(each.movement)
        ]

    def charges(self, wanted):
        for charge in self._so_far(self.log.charges):
            if all(getattr(charge.posting, name) == value for name, value in wanted.items()):
                yield charge

    def charge_count(self):
        return len(self._so_far(self.log.charges))

    def day_totals(self, term):
        so_far = (totals for position, totals in self.log.day_totals if position <= self.position)
        return [totals for totals in so_far if term.start <= totals.day <= term.end]

    def last_day(self):
        return next((day for position, day in reversed(self.log.days) if position <= self.position), None)

    def has_tcc(self, tcc):
        return any(each.movement.tcc == tcc for each in self._so_far(self.log.moved))

    def has_ref(self, auction, round, ref):
        tags = (each.event.tags() for each in self._so_far(self.log.records))
        return any((each.auction, each.round, each.ref) == (auction, round, ref) for each in tags)

    def fingerprint(self, key):
        record = self.log.keyed.get(key)
        return record.fingerprint if record and record.position <= self.position else None


class MemoryLedger:
    """It records a batch whole or not at all, as the write path does."""

    def __init__(self, services=SERVICES):
        self.log = Log()
        self.services = services
        self._registers = None

    @property
    def position(self):
        return len(self.log.records)

    def books(self, now, as_of=None):
        """Give books to read. What is added to them is never recorded."""
        return Books(MemoryHistory(self.log, self.position if as_of is None else as_of), self.services, now)

    def write(self, batch, now):
        """Give the new records, and the notes."""
        # A refusal can leave the registers half-way through a batch, so only a success keeps them.
        registers, self._registers = self._registers, None
        books = Books(MemoryHistory(self.log, self.position), self.services, now, registers)
        with localcontext(EXACT):
            batch.decide(books)
        self._registers = books.registers
        for index, record in enumerate(books.pending):
            # A stored write begins with a nonce, which is how the verifier knows where the last one ended.
            self.log.append(record if index else record._replace(nonce="0"))
        return books.pending, batch.messages(books)
