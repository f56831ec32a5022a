"""The recorded past as of one position, answered from the projections."""

import json
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache
from operator import contains
from typing import Any, Protocol

from pydantic import ValidationError
from sqlalchemy import ColumnElement, Connection, Select, Table, bindparam, func, select

from domain.core.api import Event, Movement, Posting, Record, Term
from domain.core.history import Charge, DayTotals, History, Moved, MovementFilter, R, Totals
from projections import tables
from projections.snapshots import snapshot_name

# After so many single look-ups, a batch is evidently at work, and one read of every name is cheaper.
SINGLE_LOOKUPS = 50
# That read grows with the ledger, and one look-up costs about as much as this many of its rows.
ROWS_PER_LOOKUP = 200
# A statement takes only so many parameters. Beyond that, more rows are read and the others passed over.
MOST_PARAMETERS = 900
# A catch-up lists the open decisions again after each step, and so asks the same short questions many times.
MOST_REMEMBERED = 1000


class EventReader(Protocol):
    def read_at(self, positions: Sequence[int]) -> Iterator[Record[Event]]: ...


class ProjectedHistory(History):
    """This history finds events through the projections, and reads the events themselves from the store."""

    def __init__(self, connection: Connection, events: EventReader, position: int) -> None:
        self.connection, self.events, self.position = connection, events, position
        self._answers: defaultdict[tuple[str, ...], dict[str, bool]] = defaultdict(dict)
        self._names: dict[tuple[str, ...], set[str]] = {}
        self._found: dict[Hashable, list[int]] = {}

    def as_of(self, position: int) -> "ProjectedHistory":
        return ProjectedHistory(self.connection, self.events, position)

    def select(self, table: Table, *columns: Any, **equal: str | None) -> Select[Any]:
        """Select the table's rows as of this position, with these values where one is given."""
        given = (table.c[name] == value for name, value in equal.items() if value is not None)
        return select(*columns or (table,)).where(table.c.position <= self.position, *given)

    def rows(self, query: Select[Any]) -> Sequence[Any]:
        return self.connection.execute(query).all()

    def records(
        self, types: Collection[type[Event]], tags: Mapping[str, str], after: int = 0, last_only: bool = False
    ) -> Iterable[Record[Any]]:
        question = (*types, *tags.items(), after)
        positions = self._found.get(question)
        if positions is None:
            positions = self._positions(types, tags, after)
            if max(len(positions), len(self._found)) < MOST_REMEMBERED:
                self._found[question] = positions
        return self.events.read_at(positions[-1:] if last_only else positions)

    def _positions(self, types: Collection[type[Event]], tags: Mapping[str, str], after: int) -> list[int]:
        index = tables.event_index.c
        # With a round or a TCC to go by, the index by type would be the slower way in.
        kind = index.type + "" if "round" in tags or "tcc" in tags else index.type
        query = self.select(tables.event_index, index.position, **tags).where(
            kind.in_([each.__name__ for each in types]), index.position > after
        )
        return sorted(self.connection.scalars(query))

    def refs(self, types: Collection[type[Event]], after: int) -> Iterable[tuple[int, str | None]]:
        index = tables.event_index.c
        query = self.select(tables.event_index, index.position, index.ref).where(
            index.type.in_([each.__name__ for each in types]), index.position > after
        )
        return sorted(map(tuple, self.rows(query)))

    def record(self, position: int) -> Record[Event]:
        return next(self.events.read_at([position]))

    def movements(self, wanted: MovementFilter) -> Iterable[Moved]:
        found = self.movements_in(self.select_movements(wanted))
        return found if wanted.tccs is None else [each for each in found if each.movement.tcc in wanted.tccs]

    def select_movements(self, wanted: MovementFilter, *columns: Any) -> Select[Any]:
        moved, query = tables.movements.c, self.select(tables.movements, *columns, tcc=wanted.tcc)
        if wanted.path is not None:
            query = query.where(moved.poi.in_(wanted.path[0]), moved.pow.in_(wanted.path[1]))
        if wanted.during is not None:
            query = query.where(moved.start <= str(wanted.during.end), moved.end >= str(wanted.during.start))
        if wanted.kinds is not None:
            query = query.where(moved.kind.in_(sorted(wanted.kinds)))
        if wanted.tccs is not None and len(wanted.tccs) <= MOST_PARAMETERS:
            query = query.where(moved.tcc.in_(sorted(wanted.tccs)))
        if wanted.after:
            query = query.where(moved.position > wanted.after)
        return query

    def movements_in(self, query: Select[Any]) -> list[Moved]:
        day = date.fromisoformat
        return [
            Moved(position, Movement(tcc, kind, owner, holder, poi, pow, day(start), day(end), hours, Decimal(mw)))
            for _, position, tcc, kind, owner, holder, poi, pow, start, end, hours, mw in sorted(
                map(tuple, self.rows(query))
            )
        ]

    def charges(self, wanted: Mapping[str, str]) -> Iterator[Charge]:
        return self.charges_where(*(tables.postings.c[name] == value for name, value in wanted.items()))

    def charges_where(self, *conditions: ColumnElement[bool]) -> Iterator[Charge]:
        query = self.select(tables.postings).where(*conditions).order_by(tables.postings.c.line)
        return map(_charge, self.rows(query))

    def charge_totals(self, by: Sequence[str], among: Mapping[str, Collection[str]]) -> Totals:
        postings = tables.postings.c
        too_many = {name: values for name, values in among.items() if len(values) > MOST_PARAMETERS}
        query = self.select(tables.postings, func.aggregate_strings(postings.amount, " ")).where(
            *(postings[name].in_(sorted(values)) for name, values in among.items() if name not in too_many)
        )
        # Amounts are text, so the database gathers them and they are added up here.
        groups = [postings[name] for name in (*by, *too_many)]
        totals: Totals = defaultdict(Decimal)
        for amounts, *key in self.rows(query.add_columns(*groups).group_by(*groups)):
            if amounts and all(map(contains, too_many.values(), key[len(by) :])):
                totals[tuple(key[: len(by)])] += sum(map(Decimal, amounts.split()))
        return totals

    def charge_count(self) -> int:
        postings = tables.postings.c
        last = self.select(tables.postings, postings.line).order_by(postings.position.desc(), postings.line.desc())
        return self.connection.scalar(last.limit(1)) or 0

    def day_totals(self, term: Term) -> Iterable[DayTotals]:
        totals = tables.day_totals.c
        query = self.select(tables.day_totals, totals.day, totals.totals).where(
            totals.day.between(str(term.start), str(term.end))
        )
        return (DayTotals(date.fromisoformat(day), *json.loads(text)) for day, text in self.rows(query))

    def last_day(self) -> date | None:
        day = self.connection.scalar(self.select(tables.days_reached, func.max(tables.days_reached.c.day)))
        return date.fromordinal(day) if day else None

    def has_tcc(self, tcc: str) -> bool:
        return self._has(tables.movements, "tcc", tcc)

    def has_ref(self, auction: str, round: str, ref: str) -> bool:
        known = self._names.get(("ref", auction, round))
        return (
            ref in known
            if known is not None
            else self._has(tables.event_index, "ref", ref, auction=auction, round=round)
        )

    def fingerprint(self, key: str) -> str | None:
        if not self._has(tables.action_keys, "key", key):
            return None
        return str(self.rows(self.select(tables.action_keys, key=key).limit(1))[0].fingerprint)

    def look_up(self, keys: Collection[str], refs: Collection[tuple[str, str, str]]) -> None:
        """Find out at once which idempotency keys, and which names in rounds, are taken. A group of bids will ask."""
        self._look_up(tables.action_keys, "key", keys)
        for auction, round in {(auction, round) for auction, round, _ in refs}:
            self._look_up(tables.event_index, "ref", [ref for _, _, ref in refs], auction=auction, round=round)

    def _look_up(self, table: Table, column: str, names: Collection[str], **within: str) -> None:
        if names:
            values = {"position": self.position, "names": list(names), **within}
            taken = set(self.connection.scalars(_taken_names(table, column, *within), values))
            self._answers[column, *within.values()].update({name: name in taken for name in names})

    def snapshot(self, register: type[R]) -> tuple[int, R]:
        query = self.select(tables.snapshots, register=snapshot_name(register))
        for row in self.rows(query.order_by(tables.snapshots.c.position.desc()).limit(1)):
            with suppress(ValidationError):
                return row.position, register.model_validate_json(row.state)
        return 0, register()

    def _has(self, table: Table, column: str, name: str, **within: str) -> bool:
        scope = (column, *within.values())
        if scope in self._names:
            return name in self._names[scope]
        answers = self._answers[scope]
        if name not in answers:
            if len(answers) >= SINGLE_LOOKUPS + self.position // ROWS_PER_LOOKUP:
                query = self.select(table, table.c[column], **within).where(table.c[column].is_not(None))
                self._names[scope] = set(self.connection.scalars(query))
                return name in self._names[scope]
            values = {"position": self.position, column: name, **within}
            answers[name] = self.connection.scalar(_any_row(table, column, *within), values) is not None
        return answers[name]


@cache
def _any_row(table: Table, *columns: str) -> Select[Any]:
    """It is built once, because building a query takes longer than running this one."""
    equal = (table.c[name] == bindparam(name) for name in columns)
    return select(table.c.position).where(table.c.position <= bindparam("position"), *equal).limit(1)


@cache
def _taken_names(table: Table, column: str, *within: str) -> Select[Any]:
    equal = (table.c[name] == bindparam(name) for name in within)
    among = table.c[column].in_(bindparam("names", expanding=True))
    return select(table.c[column]).where(table.c.position <= bindparam("position"), among, *equal)


def _charge(row: Sequence[Any]) -> Charge:
    line, position, day, participant, account, kind, amount, section, quantity, price, *scope = row
    auction, round, month, tcc, causes, final_with = scope
    posting = Posting(
        participant=participant,
        account=account,
        kind=kind,
        amount=Decimal(amount),
        section=section,
        quantity=quantity and Decimal(quantity),
        price=price and Decimal(price),
        auction=auction,
        round=round,
        month=month,
        tcc=tcc,
        causes=tuple(map(int, causes.split())),
        final_with=final_with,
    )
    return Charge(line, position, date.fromisoformat(day), posting)
