"""The stored form of an event: one line of JSON, which is also its line in an export.

    {"hash":"<64 hex digits>","event":<body>}

The hash is SHA-256 over the previous line's hash, as its 64 characters, followed by the body's bytes.
The first body of each write has a random `nonce`, which makes every later hash and salt impossible to guess.
"""

import json
import re
from datetime import datetime
from functools import lru_cache
from hashlib import sha256
from typing import NamedTuple

from ledger.format.errors import BadFormat

GENESIS = "0" * 64
BODY_START = len(f'{{"hash":"{GENESIS}","event":')

_TEXT = rb'"(?:[^"\\]++|\\.)*+"'
_HEADER = re.compile(
    rb'\{"hash":"([^"]{64})","event":\{"position":(\d{1,18}),("type":"\w+","version":(?:0|[1-9]\d{0,8})),'
    rb'("at":"[^"]+","recorded_at":"[^"]+","actor":%s)(?:,"key":(%s),"fingerprint":"(\w+)")?'
    rb'(?:,"nonce":"(\w+)")?,"data":' % (_TEXT, _TEXT)
)


class Head(NamedTuple):
    """The last event of a history."""

    position: int
    hash: str


def chain(previous_hash: str, body: bytes) -> str:
    return sha256(previous_hash.encode() + body).hexdigest()


def claimed_hash(line: bytes) -> str:
    return line[9:73].decode(errors="replace")


def body_of(line: bytes) -> bytes:
    return line[BODY_START:-1]


def header_of(line: bytes) -> re.Match[bytes]:
    """Its groups are the hash, position, type and version, stamp, key, fingerprint and nonce. The data follows it."""
    header = _HEADER.match(line)
    if header is None or not line.endswith(b"}}"):
        raise BadFormat("it is not a line of a ledger")
    return header


# The events of a batch nearly always share their stamp.
@lru_cache(maxsize=256)
def read_stamp(stamp: bytes) -> tuple[datetime, datetime, str]:
    """Give when an event happened, when it was recorded, and its actor."""
    try:
        fields = json.loads(b"{%s}" % stamp)
        return datetime.fromisoformat(fields["at"]), datetime.fromisoformat(fields["recorded_at"]), fields["actor"]
    except ValueError as error:
        raise BadFormat(f"it is damaged ({error})") from None


def unknown_type(name: str, version: int) -> str:
    return f"this tccledger does not know {name} version {version}; a newer version may have written it"
