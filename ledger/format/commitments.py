"""From stored lines to leaves: each part of an event is salted and hashed.

The salts come from a running hash of the stored lines, which is never disclosed. So the tree depends on the history
alone, and on no key or side file, and the first N events always give the same tree. Each write stores a random nonce,
after which that running hash cannot be guessed. It is not the chain's hash, which checkpoints and reports print.
"""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from hashlib import blake2b, sha256
from typing import Self

from msgspec import DecodeError, Struct, json

from ledger.format.errors import BadFormat
from ledger.format.lines import GENESIS, body_of, claimed_hash
from ledger.format.merkle import Subtrees, leaf_hash
from ledger.format.parts import Part, Stored, parts_of

SECRET_BYTES, SALT_BYTES = 32, 16

_read_stored = json.Decoder(Stored).decode
_write_json = json.Encoder().encode


class Committed(Struct, gc=False):
    event: Stored
    parts: list[Part]
    openings: list[bytes]
    """For each part, the bytes that its commitment is the hash of."""
    commitments: list[bytes]
    digest: bytes
    leaf: bytes


@lru_cache(maxsize=256)
def leaf_prefix(type: str, version: int) -> bytes:
    """A leaf's data is this, followed by the digest of the event's commitments."""
    return f"{type} {version}\n".encode()


@dataclass
class SaltedTree:
    """The tree over the first events of a ledger, with what it takes to add the next."""

    leaves: Subtrees = field(default_factory=Subtrees)
    secret: bytes = bytes(SECRET_BYTES)
    chain_hash: str = GENESIS
    origin: str = "tccledger"
    """The ledger's name in checkpoints. It is taken from the first leaf, so it outlives any key."""

    @property
    def size(self) -> int:
        return self.leaves.end

    def copy(self) -> Self:
        return replace(self, leaves=Subtrees(self.size, self.leaves.subtrees))

    def as_saved(self) -> bytes:
        return _write_json((self.size, self.leaves.subtrees, self.secret, self.chain_hash, self.origin))

    def add(self, line: bytes) -> Committed:
        body, position = body_of(line), self.leaves.end + 1
        try:
            event = _read_stored(body)
            if event.position != position:
                raise ValueError(f"event {event.position} stands in its place")
            parts = parts_of(event)
        except (DecodeError, KeyError, ValueError) as error:
            raise BadFormat(f"event {position} cannot be read: {error}. `verify` lists every fault") from None
        # An event that has no part commits to an empty one, whose salt binds the stored line as any salt does.
        parts = parts or [Part("staff", {})]
        seed = stream = blake2b(self.secret + body).digest()
        while len(stream) < SECRET_BYTES + SALT_BYTES * len(parts):
            stream += blake2b(b"%s%d" % (seed, len(stream))).digest()
        self.secret, self.chain_hash = seed[:SECRET_BYTES], claimed_hash(line)
        openings, commitments, start = [], [], SECRET_BYTES
        for part in parts:
            opening = _write_json((stream[start : (start := start + SALT_BYTES)].hex(), part.fields))
            openings.append(opening)
            commitments.append(sha256(opening).digest())
        digest = sha256(b"".join(commitments)).digest()
        leaf = leaf_hash(leaf_prefix(event.type, event.version) + digest)
        self.leaves.add(leaf)
        if position == 1:
            self.origin = f"tccledger/{leaf.hex()[:16]}"
        return Committed(event, parts, openings, commitments, digest, leaf)
