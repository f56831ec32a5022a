"""The typed events are the domain's events, field for field."""

import dataclasses
import json
from collections.abc import Mapping
from decimal import Decimal
from functools import reduce
from operator import or_
from types import UnionType
from typing import Annotated, Literal, Union, get_args, get_origin, get_type_hints

import pytest
from msgspec import NODEFAULT, structs
from pydantic import BaseModel

from domain.registry import event_types
from ledger.format import events
from ledger.format.errors import BadFormat, Closed
from ledger.format.lines import GENESIS
from ledger.format.lots import Hours, Lot, Lots
from ledger.format.reading import EVENT_TYPES, partly_open, read_event

REQUIRED = "required"


def fields_of(kind):
    """Give each stored field's annotation and default, or None if the type has no fields."""
    if issubclass(kind, events.Fields):
        stored = [each for each in structs.fields(kind) if each.name not in events.STAMP]
        defaults = [each.default if each.default_factory is NODEFAULT else each.default_factory() for each in stored]
        return {
            each.encode_name: (each.type, REQUIRED if default is NODEFAULT else default)
            for each, default in zip(stored, defaults, strict=True)
        }
    if issubclass(kind, BaseModel):
        kind.model_rebuild()
        named = kind.model_fields.items()
        return {name: (each.annotation, REQUIRED if each.is_required() else each.default) for name, each in named}
    if dataclasses.is_dataclass(kind):
        defaults = {each.name: each.default for each in dataclasses.fields(kind) if each.default != dataclasses.MISSING}
        return {name: (hint, defaults.get(name, REQUIRED)) for name, hint in get_type_hints(kind).items()}
    if hasattr(kind, "_fields"):
        hints = get_type_hints(kind) | {"hours": Hours}
        return {name: (hint, REQUIRED) for name, hint in hints.items()}
    return None


def shape(annotation):
    """What can be stored under an annotation, whichever library reads it."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if annotation is Lots:
        return shape(tuple[Lot, ...])
    if annotation is events.Worksheet:
        return shape(reduce(or_, annotation.__subclasses__()))
    if getattr(annotation, "__module__", "").startswith("solver"):
        return shape(events.SolverData)
    if origin is Annotated and (pattern := getattr(arguments[1], "pattern", None)):
        return Literal, *pattern.removeprefix("^(").removesuffix(r")\Z").split("|")
    if origin is Annotated:
        return shape(arguments[0])
    if origin in (Union, UnionType):
        options = [shape(each) for each in arguments]
        return sorted((one for each in options for one in (each if isinstance(each, list) else [each])), key=repr)
    if origin in (dict, Mapping):
        return "map", *map(shape, arguments)
    if origin is list:
        return shape(tuple[arguments[0], ...])
    if origin is not None:
        return origin, *(arguments if origin is Literal else map(shape, arguments))
    if isinstance(annotation, type) and (fields := fields_of(annotation)) is not None:
        return {name: (shape(hint), default) for name, (hint, default) in sorted(fields.items())}
    return annotation


@pytest.mark.parametrize("name", sorted({*event_types(), *EVENT_TYPES}))
def test_each_typed_event_has_the_fields_and_defaults_that_are_stored(name):
    assert name in event_types(), "a type that has been released stays in the domain for good"
    written = event_types()[name]
    place = f"ledger/format/events/{written.__module__.split('.')[1]}.py"
    assert name in EVENT_TYPES, f"add the class {name} to {place}, with the fields {' '.join(written.model_fields)}"
    assert shape(EVENT_TYPES[name]) == shape(written), f"make {name} in {place} agree with the domain's"
    assert EVENT_TYPES[name].version == written.version


def line(kind="PaymentRecorded", version=1, **data):
    stamp = {"at": "2017-09-01T00:00:00-04:00", "recorded_at": "2017-09-02T00:00:00+00:00", "actor": "staff"}
    body = {"position": 7, "type": kind, "version": version, **stamp, "data": {"participant": "A", **data}}
    return json.dumps({"hash": GENESIS, "event": body}, separators=(",", ":")).encode()


def test_a_line_is_read_with_its_stamp_and_its_defaults():
    event = read_event(line(amount="1.50", reference="NaN"))
    assert (event.type, event.position, event.actor, str(event.today)) == ("PaymentRecorded", 7, "staff", "2017-09-01")
    assert (event.amount, event.postings, event.reference) == (Decimal("1.50"), (), "NaN")
    with pytest.raises(AttributeError, match="immutable"):
        event.amount = 2


@pytest.mark.parametrize(
    ("damaged", "saying"),
    [
        (line(), "missing required field `amount`"),
        (line(amount="1", fee="2"), "unknown field `fee`"),
        (line(amount="1", position=3), "unknown field `position`"),
        (line(amount="1", **{"(position)": 0}), "only the line around it may give"),
        (line(amount="1").replace(b'"version":1', b'"version":01'), "not a line of a ledger"),
        (line(amount="1").replace(b'"position":7', b'"position":' + b"7" * 5000), "not a line of a ledger"),
        (line(amount="nan"), "not a number"),
        (line(amount="-inf"), "not a number"),
        (line(amount="1", movements=[{"tcc": "t"}]), "missing required field `kind`"),
        (line(amount="1", version=2), "does not know PaymentRecorded version 2"),
        (line("Entry"), "does not know Entry"),
    ],
)
def test_a_line_that_the_ledger_could_not_have_stored_is_refused(damaged, saying):
    with pytest.raises(BadFormat, match=saying):
        read_event(damaged)


def test_a_closed_field_is_never_read_as_its_default():
    plan = {"round": "1", "start": "2017-11-01", "end": "2017-11-30"}
    closed = frozenset({"at", "kind", "networks", "rounds.percent"})
    event = partly_open(events.AuctionOpened, {"auction": "T", "rounds": [plan]}, closed, position=3)
    assert isinstance(event, events.AuctionOpened)
    assert (event.type, event.position, event.mw_step, event.rounds[0].stage) == ("AuctionOpened", 3, 1, 1)
    for read in (lambda: event.at, lambda: event.kind, lambda: event.networks, lambda: event.rounds[0].percent):
        with pytest.raises(Closed):
            read()
