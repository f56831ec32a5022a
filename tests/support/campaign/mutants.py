"""Forged histories, each one edit away from a sound one. Events are the plain data of an export."""

import dataclasses
from collections import defaultdict
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from itertools import islice
from types import NoneType, UnionType
from typing import Annotated, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel

from domain.registry import event_types

DROPPED, REPEATED = "(dropped)", "(repeated)"
ABSENT = object()
# These fields name other events by position. A forger who moves events would bring them up to date.
POSITIONS = {"causes", "conversion", "network_positions", "priced_by", "result", "reverses", "surrender", "transfer"}


class Mutant(NamedTuple):
    index: int
    type: str
    field: str
    """A dotted name, such as postings.amount, or else DROPPED or REPEATED."""
    place: tuple = ()
    """The keys that lead to the value."""
    value: object = None

    def __str__(self):
        edit = "" if not self.place else " removed" if self.value is ABSENT else f" = {self.value}"
        return f"event {self.index + 1}, {self.type}: {'.'.join(map(str, self.place)) or self.field}{edit}"[:200]

    def onward(self, bodies):
        """Give the forged history from the chosen event on."""
        body, rest = bodies[self.index], islice(bodies, self.index + 1, None)
        if self.place:
            yield body | {"data": _with(body["data"], self.place, self.value)}
            yield from rest
            return
        shift = 1 if self.field == REPEATED else -1
        if self.field == REPEATED:
            yield from (body, body | {"position": body["position"] + 1})
        for later in rest:
            data = _renumbered(later["data"], body["position"], shift)
            yield later | {"position": later["position"] + shift, "data": data}


def mutants(bodies, random, per_field):
    """Give mutants of every field of every type in the history, each on up to `per_field` events."""
    forger, found = _Forger(bodies, random), defaultdict(list)
    for index, body in enumerate(bodies):
        kind = body["type"]
        for field in (DROPPED, REPEATED):
            found[kind, field, ""].append(Mutant(index, kind, field))
        for names, place, value, how in forger.edits_of(body):
            found[kind, ".".join(names), how].append(Mutant(index, kind, ".".join(names), place, value))
    chosen = (each for alike in found.values() for each in random.sample(alike, min(per_field, len(alike))))
    return sorted(chosen, key=lambda each: each.index)


class _Forger:
    """It keeps each value well-formed, and takes names from elsewhere in the history where it can."""

    def __init__(self, bodies, random):
        def registered(kind, field):
            return sorted({each["data"][field] for each in bodies if each["type"] == kind})

        self.names = registered("ParticipantRegistered", "participant"), registered("PointRegistered", "point")
        self.random, self.seen = random, defaultdict(list)
        self.now, self.has_looked = None, False
        for body in bodies:
            list(self.edits_of(body))
        self.has_looked = True

    def edits_of(self, body):
        """Give each edit's field names, its place, its value, and how it is made."""
        self.now = body["at"]
        return self._walk((event_types()[body["type"]],), body["data"], (), ())

    def _walk(self, kinds, value, names, place):
        if isinstance(value, dict | list):
            kind = next(each for each in kinds if _describes(each, value))
            yield from (self._record if _fields(kind) else self._collection)(kind, value, names, place)
        elif value is not None and self.has_looked:
            yield names, place, self._other(kinds, value, names[-1]), "changed"

    def _record(self, kind, stored, names, place):
        for number, (name, (annotation, default)) in enumerate(_fields(kind).items()):
            kinds, key = _bare(annotation), name if isinstance(stored, dict) else number
            where = (*names, name), (*place, key)
            value = stored.get(name) if isinstance(stored, dict) else stored[number]
            if value is not None:
                if not self.has_looked and value and value not in self.seen[name, kinds][-20:]:
                    self.seen[name, kinds].append(value)
                yield from self._walk(kinds, value, *where)
                if default is not ABSENT and value not in (default, [], {}):
                    yield *where, ABSENT, "removed"
            elif self.has_looked and (added := self._new(kinds, name, default)) is not None:
                yield *where, added, "added"

    def _collection(self, kind, stored, names, place):
        """One member stands for the rest."""
        if stored:
            is_map, arguments = isinstance(stored, dict), get_args(kind)
            key = self.random.choice(list(stored) if is_map else range(len(stored)))
            is_fixed = get_origin(kind) is tuple and arguments[-1] is not ...
            member = arguments[1] if is_map else arguments[key if is_fixed else 0]
            yield from self._walk(_bare(member), stored[key], names, (*place, key))
            if not is_fixed:
                yield names, (*place, key), ABSENT, "shortened"

    def _other(self, kinds, value, name):
        kind = kinds[0]
        if get_origin(kind) is Literal:
            return self.random.choice([each for each in get_args(kind) if each != value] or [f"{value}x"])
        if isinstance(value, bool):
            return not value
        if isinstance(value, int | float):
            return value + 1
        if kind is Decimal:
            return str(Decimal(value) + 1)
        if kind in (date, datetime):
            return (kind.fromisoformat(value) + timedelta(days=1)).isoformat()
        alike = next((each for each in self.names if value in each), self.seen[name, kinds])
        return self.random.choice([each for each in alike if each != value] or [f"{value}x"])

    def _new(self, kinds, name, default):
        """Give a value for a field that is not stored, or None for a compound one of which there is no example."""
        if isinstance(default, bool | int | Decimal | str):
            return self._other(kinds, str(default) if isinstance(default, Decimal) else default, name)
        if examples := self.seen[name, kinds]:
            return self.random.choice(examples)
        simple = {str: "x", int: 1, Decimal: "1", bool: True, date: self.now[:10], datetime: self.now}
        return get_args(kinds[0])[0] if get_origin(kinds[0]) is Literal else simple.get(kinds[0])


def _bare(annotation):
    """Give the types that a field may have, without None."""
    if get_origin(annotation) is Annotated:
        return _bare(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return tuple(each for option in get_args(annotation) for each in _bare(option))
    return () if annotation is NoneType else (annotation,)


@cache
def _fields(kind):
    """Give each field's annotation and default, if the type has named fields."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        kind.model_rebuild()
        fields = kind.model_fields.items()
        return {name: (each.annotation, ABSENT if each.is_required() else each.default) for name, each in fields}
    if dataclasses.is_dataclass(kind):
        optional = {
            each.name: each.default for each in dataclasses.fields(kind) if each.default is not dataclasses.MISSING
        }
        return {name: (hint, optional.get(name, ABSENT)) for name, hint in get_type_hints(kind).items()}
    return {name: (hint, ABSENT) for name, hint in get_type_hints(kind).items()} if hasattr(kind, "_fields") else None


def _describes(kind, value):
    if fields := _fields(kind):
        return isinstance(value, list) or value.keys() <= fields.keys()
    return get_origin(kind) is not Literal


def _with(data, place, value):
    key, rest, copied = place[0], place[1:], data.copy()
    if not rest and value is ABSENT:
        del copied[key]
    else:
        copied[key] = _with(data[key], rest, value) if rest else value
    return copied


def _renumbered(data, after, shift, is_position=False):
    if isinstance(data, dict):
        return {key: _renumbered(each, after, shift, key in POSITIONS) for key, each in data.items()}
    if isinstance(data, list) and data and (is_position or isinstance(data[0], dict)):
        return [_renumbered(each, after, shift, is_position) for each in data]
    return data + shift if is_position and isinstance(data, int) and data > after else data
