"""Reading a stored line as a typed event. In evidence a field may be closed, and reading it raises `Closed`."""

import json
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import cache, partial
from types import GenericAlias, new_class
from typing import Any, NoReturn, get_args

import msgspec
from msgspec import DecodeError, StructMeta, ValidationError, convert, defstruct, to_builtins
from msgspec.structs import astuple, fields, force_setattr

from ledger.format import events
from ledger.format.errors import BadFormat, Closed
from ledger.format.events import STAMP, UNSTAMPED, AnyEvent, AnyFields, Event, HistoricWorksheet, RoundsWorksheet
from ledger.format.lines import header_of, read_stamp, unknown_type
from ledger.format.lots import Hours, Lot, Lots

_StoredLot = defstruct("Lot", [*(Lot.__annotations__ | {"hours": Hours}).items()], forbid_unknown_fields=True)
_encode = msgspec.json.Encoder().encode


def _stored_types(base: type[Event]) -> Iterator[type[Event]]:
    below = [each for each in base.__subclasses__() if each.__module__.startswith(events.__name__)]
    yield from (each for kind in below for each in _stored_types(kind)) if below else [base]


EVENT_TYPES = {each.__name__: each for each in _stored_types(Event)}
"""By their stored names. A class that has subclasses only gathers their common fields."""


def read_event(line: bytes) -> Event:
    """Reading does not check the line's hash."""
    header = header_of(line)
    at, recorded_at, actor = read_stamp(header[4])
    try:
        event = _decoder(header[3])(line[header.end() : -2])
    except (DecodeError, RecursionError, UnicodeError) as error:
        raise BadFormat(f"it is damaged or from a newer version ({error})") from None
    position, opens_write = int(header[2]), header[7] is not None
    return _stamped(event, position=position, at=at, recorded_at=recorded_at, actor=actor, opens_write=opens_write)


def partly_open(kind: type[AnyEvent], data: Mapping[str, object], closed: frozenset[str], **stamp: object) -> AnyEvent:
    """A name in `closed` is a stored one, and may reach into an object, as "rounds.percent" does."""
    try:
        event: AnyEvent = convert(data, _with_closed(kind, closed), dec_hook=_own_type, str_keys=True)
        return _stamped(event, **stamp)
    except ValidationError as error:
        raise BadFormat(str(error)) from None


@cache
def _decoder(named: bytes) -> Callable[[bytes], Event]:
    name, version = json.loads(b"{%s}" % named).values()
    if name not in EVENT_TYPES or version != EVENT_TYPES[name].version:
        raise BadFormat(unknown_type(name, version))
    return msgspec.json.Decoder(EVENT_TYPES[name], dec_hook=_own_type).decode


def _own_type(kind: type, stored: Any) -> object:
    """Read what msgspec cannot read by itself."""
    if kind is Lots:
        return Lots(Lot(*astuple(each)) for each in convert(stored, list[_StoredLot]))  # type: ignore[valid-type]
    is_historic = isinstance(stored, dict) and "priced_on" in stored
    return convert(stored, HistoricWorksheet if is_historic else RoundsWorksheet)


def _stamped(event: AnyEvent, **stamp: object) -> AnyEvent:
    written = _encode(event)
    # Decimal reads these two words as numbers. Looking for them first spares nearly every event the walk.
    if (b"NaN" in written or b"Infinity" in written) and not _is_finite(to_builtins(event, builtin_types=[Decimal])):
        raise BadFormat("one of its numbers is not a number")
    if astuple(event)[: len(STAMP)] != (UNSTAMPED,) * len(STAMP):
        raise BadFormat("its data has a field that only the line around it may give")
    for name, value in stamp.items():
        force_setattr(event, name, value)
    return event


def _is_finite(value: object) -> bool:
    if isinstance(value, dict | list | tuple):
        return all(map(_is_finite, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, Decimal) or value.is_finite()


@cache
def _with_closed(kind: type[AnyFields], closed: frozenset[str]) -> type[AnyFields]:
    """Give a subclass in which the closed fields may be absent, and raise when they are read."""
    changed: dict[str, Any] = {}
    hidden = []
    for each in fields(kind):
        name = each.encode_name.strip("()")
        inner = frozenset(dotted.partition(".")[2] for dotted in closed if dotted.startswith(f"{name}."))
        member = next(iter(get_args(each.type)), each.type)
        if name in closed:
            changed[each.name] = Any
            hidden.append(each.name)
        elif inner and isinstance(member, StructMeta):
            member = _with_closed(member, inner)
            changed[each.name] = GenericAlias(tuple, (member, ...)) if get_args(each.type) else member
    namespace = {"__annotations__": changed, **dict.fromkeys(hidden, UNSTAMPED)}
    subclass = new_class(kind.__name__, (kind,), exec_body=lambda body: body.update(namespace))
    for name in hidden:
        setattr(subclass, name, property(partial(_refuse, name)))
    return subclass


def _refuse(name: str, _: object) -> NoReturn:
    raise Closed(name)
