"""The stored form of an event: one line of JSON, which is also its line in an export.

    {"hash":"<64 hex digits>","event":<body>}

The hash is SHA-256 over the previous line's hash, as its 64 characters, followed by the body's bytes.
The first body of each write has a random `nonce`, which makes every later hash and salt impossible to guess.
"""

import json
import re
from datetime import datetime
from functools import cache, lru_cache
from hashlib import sha256

from pydantic import ValidationError

from domain.core.errors import Refused
from domain.core.events import Event, Record
from domain.registry import event_types

GENESIS = "0" * 64
BODY_START = len(f'{{"hash":"{GENESIS}","event":')

_TEXT = rb'"(?:[^"\\]++|\\.)*+"'
_HEADER = re.compile(
    rb'\{"hash":"([^"]{64})","event":\{"position":(\d+),("type":"\w+","version":\d+),'
    rb'("at":"[^"]+","recorded_at":"[^"]+","actor":%s)(?:,"key":(%s),"fingerprint":"(\w+)")?'
    rb'(?:,"nonce":"\w+")?,"data":' % (_TEXT, _TEXT)
)


class Unreadable(Refused):
    """A stored line is damaged, or comes from a later version."""


def chain(previous_hash: str, body: bytes) -> str:
    return sha256(previous_hash.encode() + body).hexdigest()


def claimed_hash(line: bytes) -> str:
    return line[9:73].decode(errors="replace")


def body_of(line: bytes) -> bytes:
    return line[BODY_START:-1]


def seal(
    record: Record[Event], recorded_at: datetime, previous_hash: str, nonce: str = ""
) -> tuple[Record[Event], bytes]:
    position, at, event, actor, key, fingerprint = record[:6]
    keyed = b',"key":%s,"fingerprint":"%s"' % (_json(key), fingerprint.encode()) if key and fingerprint else b""
    salted = b',"nonce":"%s"' % nonce.encode() if nonce else b""
    data = event.__pydantic_serializer__.to_json(event, exclude_defaults=True)
    header = _write_type(type(event)), _write_stamp(at, recorded_at, actor)
    body = b'{"position":%d,%s,%s%s%s,"data":%s}' % (position, *header, keyed, salted, data)
    own_hash = chain(previous_hash, body)
    sealed = Record(position, at, event, actor, key, fingerprint, recorded_at, own_hash)
    return sealed, b'{"hash":"%s","event":%s}' % (own_hash.encode(), body)


def unseal(line: bytes) -> Record[Event]:
    """Does not check the hash: `verify` and `restore` do."""
    header = _HEADER.match(line)
    if header is None or not line.endswith(b"}}"):
        raise Unreadable("it is not a line of a ledger")
    own_hash, position, named, stamp, key, fingerprint = header.groups()
    kind, version = _read_type(named)
    data = line[header.end() : -2]
    try:
        at, recorded_at, actor = _read_stamp(stamp)
        if version < kind.version:
            data = _upcast(kind, version, data)
        event = kind.__pydantic_validator__.validate_json(data)
        keyed = (json.loads(key), fingerprint.decode()) if key else (None, None)
        return Record(int(position), at, event, actor, keyed[0], keyed[1], recorded_at, own_hash.decode())
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise Unreadable(f"its {kind.__name__} is damaged or from a newer version ({place}: {fault['msg']})") from None
    except ValueError as error:
        raise Unreadable(f"it is damaged ({error})") from None


def _json(text: str) -> bytes:
    return json.dumps(text).encode()


@cache
def _write_type(kind: type[Event]) -> bytes:
    if event_types().get(kind.__name__) is not kind:
        raise TypeError(f"{kind.__name__} has no summary of its own, so it could be stored but never read")
    return b'"type":"%s","version":%d' % (kind.__name__.encode(), kind.version)


# The events of a batch nearly always share their times and actor.
@lru_cache(maxsize=256)
def _write_stamp(at: datetime, recorded_at: datetime, actor: str) -> bytes:
    return b'"at":%s,"recorded_at":%s,"actor":%s' % (
        _json(at.isoformat()),
        _json(recorded_at.isoformat()),
        _json(actor),
    )


@lru_cache(maxsize=256)
def _read_stamp(stamp: bytes) -> tuple[datetime, datetime, str]:
    fields = json.loads(b"{%s}" % stamp)
    return datetime.fromisoformat(fields["at"]), datetime.fromisoformat(fields["recorded_at"]), fields["actor"]


@cache
def _read_type(named: bytes) -> tuple[type[Event], int]:
    name, version = json.loads(b"{%s}" % named).values()
    kind = event_types().get(name)
    if kind is None or not 1 <= version <= kind.version:
        raise Unreadable(f"this tccledger does not know {name} version {version}; a newer version may have written it")
    kind.model_rebuild()
    return kind, version


def _upcast(kind: type[Event], version: int, data: bytes) -> bytes:
    fields = json.loads(data)
    for older in range(version, kind.version):
        fields = kind.upcasts[older](fields)
    return json.dumps(fields).encode()
