"""The domain's events as stored lines, and back. `ledger.format.lines` describes a line."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cache, lru_cache

from pydantic import ValidationError

from domain.core.api import Event, Record, Refused
from domain.registry import event_types
from ledger.format.errors import BadFormat
from ledger.format.lines import chain, header_of, read_stamp, unknown_type


class Unreadable(Refused):
    """A stored line is damaged, or comes from a later version."""

    default_code = "storage_failed"


@contextmanager
def refusing(refusal: type[Refused] = Refused) -> Iterator[None]:
    """The format has an error of its own, as it imports nothing. Users of the ledger are promised `Refused`."""
    try:
        yield
    except BadFormat as error:
        raise refusal(str(error)) from None


def encode(
    record: Record[Event], recorded_at: datetime, previous_hash: str, nonce: str = ""
) -> tuple[Record[Event], bytes]:
    """Give the record as the next link of the chain, and its line."""
    position, at, event, actor, key, fingerprint, _, _, _ = record
    body = _body(record, recorded_at, nonce)
    own_hash = chain(previous_hash, body)
    return Record(position, at, event, actor, key, fingerprint, recorded_at, own_hash, nonce), _line(own_hash, body)


def line_of(record: Record[Event]) -> bytes:
    """Give the line of a record that has its place in the chain already."""
    if record.recorded_at is None:
        raise ValueError("only a recorded event has a line")
    return _line(record.hash, _body(record, record.recorded_at, record.nonce))


def decode(line: bytes) -> Record[Event]:
    """Decoding does not check the hash: `verify` and `restore` do."""
    try:
        header = header_of(line)
        own_hash, position, named, stamp, key, fingerprint, nonce = header.groups()
        kind, version = _read_type(named)
        at, recorded_at, actor = read_stamp(stamp)
        data = line[header.end() : -2]
        if version < kind.version:
            data = _upcast(kind, version, data)
        return Record(
            int(position),
            at,
            kind.__pydantic_validator__.validate_json(data),
            actor,
            json.loads(key) if key else None,
            fingerprint.decode() if key else None,
            recorded_at,
            own_hash.decode(),
            nonce.decode() if nonce else "",
        )
    except BadFormat as error:
        raise Unreadable(str(error)) from None
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise Unreadable(f"its {kind.__name__} is damaged or from a newer version ({place}: {fault['msg']})") from None
    except ValueError as error:
        raise Unreadable(f"it is damaged ({error})") from None


def recorded_at_of(line: bytes) -> datetime:
    with refusing(Unreadable):
        return read_stamp(header_of(line)[4])[1]


def _body(record: Record[Event], recorded_at: datetime, nonce: str) -> bytes:
    event = record.event
    header = _write_stamp(record.at, recorded_at, record.actor)
    if record.key and record.fingerprint:
        header += b',"key":%s,"fingerprint":"%s"' % (_json(record.key), record.fingerprint.encode())
    if nonce:
        header += b',"nonce":"%s"' % nonce.encode()
    data = event.__pydantic_serializer__.to_json(event, exclude_defaults=True)
    return b'{"position":%d,%s,%s,"data":%s}' % (record.position, _write_type(type(event)), header, data)


def _line(own_hash: str, body: bytes) -> bytes:
    return b'{"hash":"%s","event":%s}' % (own_hash.encode(), body)


def _json(text: str) -> bytes:
    return json.dumps(text).encode()


@cache
def _write_type(kind: type[Event]) -> bytes:
    if event_types().get(kind.__name__) is not kind:
        raise TypeError(f"{kind.__name__} is not in the registry, so it could be stored but never read")
    return b'"type":"%s","version":%d' % (kind.__name__.encode(), kind.version)


# The events of a batch nearly always share their times and actor.
@lru_cache(maxsize=256)
def _write_stamp(at: datetime, recorded_at: datetime, actor: str) -> bytes:
    return b'"at":%s,"recorded_at":%s,"actor":%s' % (
        _json(at.isoformat()),
        _json(recorded_at.isoformat()),
        _json(actor),
    )


@cache
def _read_type(named: bytes) -> tuple[type[Event], int]:
    name, version = json.loads(b"{%s}" % named).values()
    kind = event_types().get(name)
    if kind is None or not 1 <= version <= kind.version:
        raise Unreadable(unknown_type(name, version))
    kind.model_rebuild()
    return kind, version


def _upcast(kind: type[Event], version: int, data: bytes) -> bytes:
    fields = json.loads(data)
    for older in range(version, kind.version):
        fields = kind.upcasts[older](fields)
    return json.dumps(fields).encode()
