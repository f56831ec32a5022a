"""The rows that each event adds."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from sqlalchemy import Table

from domain.auctions.events import RoundCleared, RoundPriced, TccAwarded
from domain.events import Entry, Event, Record
from domain.money import tidy
from projections import tables

Row = tuple[object, ...]


class Rows:
    """Rows waiting to be written, by table, in the order of each table's columns."""

    def __init__(self, movement_count: int = 0, line_count: int = 0) -> None:
        self.movement_count, self.line_count = movement_count, line_count
        self.by_table: defaultdict[Table, list[Row]] = defaultdict(list)

    def add(self, record: Record[Event]) -> None:
        position, event, rows = record.position, record.event, self.by_table
        rows[tables.event_index].append((position, type(event).__name__, *event.tags(), record.key, record.fingerprint))
        bases = type(event).__mro__
        if Entry in bases and isinstance(event, Entry):
            self._add_entry(position, record.at.date().isoformat(), event)
        elif RoundPriced in bases and isinstance(event, RoundPriced):
            self._add_result(position, event)
        if scope := event.finalizes():
            rows[tables.finalities].append((position, scope))

    def _add_entry(self, position: int, day: str, event: Entry) -> None:
        for moved in event.movements:
            self.movement_count += 1
            dated = str(moved.start), str(moved.end), moved.hours, str(moved.mw)
            self.by_table[tables.movements].append((self.movement_count, position, *moved[:6], *dated))
        for each in event.postings:
            self.line_count += 1
            what = day, each.participant, each.account, each.kind, str(each.amount), each.section
            scope = each.auction, each.round, each.month, each.tcc, " ".join(map(str, each.causes)), each.final_with
            row = (self.line_count, position, *what, _text(each.quantity), _text(each.price), *scope)
            self.by_table[tables.postings].append(row)
        if type(event) is TccAwarded:
            whose = event.auction, event.round, event.bid, event.participant, event.side, event.poi, event.pow
            amount = sum(each.amount for each in event.postings)
            terms = map(str, (event.start, event.end, event.hours, event.mw, event.price, amount))
            self.by_table[tables.awards].append((position, event.result, *whose, *terms, event.tcc))

    def _add_result(self, position: int, event: RoundPriced) -> None:
        where = position, event.auction, event.round
        self.by_table[tables.round_results].append((*where, type(event).__name__))
        for period in event.prices:
            term = str(period.start), str(period.end)
            self.by_table[tables.point_prices] += [
                (*where, *term, key, str(each)) for key, each in period.by_point.items()
            ]
        if isinstance(event, RoundCleared):
            self.by_table[tables.binding_limits] += [(*where, *row) for row in _limits(event)]


def _limits(event: RoundCleared) -> Iterator[Row]:
    for status, limits in (("binding", event.certificate.binding), ("exceeded", event.certificate.exceeded)):
        for limit in limits:
            mw = (tidy(Decimal(f"{limit.direction * each:.4f}")) for each in (limit.limit_mw, limit.flow_mw))
            term, shadow_price = event.stretches[limit.stretch].term, f"{limit.shadow_price:.4f}"
            yield *map(str, term), limit.element, limit.contingency, *map(str, mw), shadow_price, status


def _text(number: Decimal | None) -> str | None:
    return None if number is None else str(number)
