"""The rows that each event adds."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import cache, cached_property
from itertools import count
from typing import Any

from sqlalchemy import Column, Table

from domain.auctions.events import BidSubmitted, RoundCleared, RoundPriced, TccAwarded
from domain.core.action_dates import day_reached
from domain.core.api import Entry, Event, Record, tidy
from domain.settlement.events import DayAheadPricesRecorded
from domain.settlement.totals import day_totals
from projections import tables

Row = tuple[object, ...]
LIVE = date.max.toordinal()


class Rows:
    """These rows wait to be written, by table, in the order of each table's columns."""

    def __init__(self, last_number: Callable[[Column[int]], int] = lambda _: 0) -> None:
        """`last_number` gives a column's highest stored value. It is asked only once an event needs it."""
        self.by_table: defaultdict[Table, list[Row]] = defaultdict(list)
        self._last_number = last_number

    @cached_property
    def _movement_numbers(self) -> Iterator[int]:
        return count(self._last_number(tables.movements.c.number) + 1)

    @cached_property
    def _line_numbers(self) -> Iterator[int]:
        return count(self._last_number(tables.postings.c.line) + 1)

    @cached_property
    def _last_day(self) -> int:
        return self._last_number(tables.days_reached.c.day)

    def add(self, record: Record[Event]) -> None:
        position, event, rows = record.position, record.event, self.by_table
        if self._last_day < LIVE:
            self.add_day(record)
        if type(event) is BidSubmitted and not record.key:
            # Nine events in ten are bids, and this is the row that the lines below would give.
            row = (position, "BidSubmitted", event.auction, event.round, event.bid, None, event.participant, None)
            rows[tables.event_index].append(row)
            return
        rows[tables.event_index].append((position, type(event).__name__, *event.tags()))
        if record.key:
            rows[tables.action_keys].append((position, record.key, record.fingerprint))
        if add_more := _adder(type(event)):
            add_more(self, record)
        if scope := event.finalizes() or event.reopens():
            rows[tables.finalities].append((position, scope))

    def add_day(self, record: Record[Event]) -> None:
        """Only the latest day is ever asked for, so an event that reaches no further needs no row."""
        day = day_reached(record, record.at)
        if day and day.toordinal() > self._last_day:
            self._last_day = day.toordinal()
            self.by_table[tables.days_reached].append((self._last_day, record.position))

    def add_entry(self, record: Record[Entry]) -> None:
        position, day, event = record.position, record.at.date().isoformat(), record.event
        for moved in event.movements:
            dated = str(moved.start), str(moved.end), moved.hours, str(moved.mw)
            self.by_table[tables.movements].append((next(self._movement_numbers), position, *moved.holding, *dated))
        for each in event.postings:
            what = day, each.participant, each.account, each.kind, str(each.amount), each.section
            scope = each.auction, each.round, each.month, each.tcc, " ".join(map(str, each.causes)), each.final_with
            row = (next(self._line_numbers), position, *what, _text(each.quantity), _text(each.price), *scope)
            self.by_table[tables.postings].append(row)
        if type(event) is TccAwarded:
            whose = event.auction, event.round, event.bid, event.participant, event.side, event.poi, event.pow
            amount = sum(each.amount for each in event.postings)
            terms = map(str, (event.start, event.end, event.hours, event.mw, event.price, amount))
            self.by_table[tables.awards].append((position, event.result, *whose, *terms, event.tcc))

    def add_prices(self, record: Record[DayAheadPricesRecorded]) -> None:
        event = record.event
        day, *totals = day_totals(event.day, event.decimals, event.congestion)
        self.by_table[tables.day_totals].append((record.position, str(day), json.dumps(totals, separators=(",", ":"))))

    def add_result(self, record: Record[RoundPriced]) -> None:
        event = record.event
        where = record.position, event.auction, event.round
        self.by_table[tables.round_results].append((*where, type(event).__name__))
        for period in event.prices:
            term = str(period.start), str(period.end)
            self.by_table[tables.point_prices] += [
                (*where, *term, key, str(each)) for key, each in period.by_point.items()
            ]
        if isinstance(event, RoundCleared):
            self.by_table[tables.binding_limits] += [(*where, *row) for row in _limits(event)]


@cache
def _adder(kind: type[Event]) -> Callable[[Rows, Record[Any]], None] | None:
    adders: dict[type[Event], Callable[[Rows, Record[Any]], None]] = {
        Entry: Rows.add_entry,
        RoundPriced: Rows.add_result,
        DayAheadPricesRecorded: Rows.add_prices,
    }
    return next((add for base, add in adders.items() if issubclass(kind, base)), None)


def _limits(event: RoundCleared) -> Iterator[Row]:
    for status, limits in (("binding", event.certificate.binding), ("exceeded", event.certificate.exceeded)):
        for limit in limits:
            mw = (tidy(Decimal(f"{limit.direction * each:.4f}")) for each in (limit.limit_mw, limit.flow_mw))
            term, shadow_price = event.stretches[limit.stretch].term, f"{limit.shadow_price:.4f}"
            yield *map(str, term), limit.element, limit.contingency, *map(str, mw), shadow_price, status


def _text(number: Decimal | None) -> str | None:
    return None if number is None else str(number)
