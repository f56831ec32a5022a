"""From stored lines to leaves: each part of an event is salted and hashed.

The salts come from a running hash of the stored lines, which is never disclosed. So the tree depends on the history
alone, and on no key or side file, and the first N events always give the same tree. Each write stores a random nonce,
after which that running hash cannot be guessed. It is not the chain's hash, which checkpoints and reports print.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Self

from msgspec import DecodeError, Struct, json

from ledger.audit.evidence.merkle import Subtrees, leaf_hash
from ledger.disclosure.parts import Part, Stored, parts_of
from ledger.store.lines import GENESIS, Unreadable, body_of, claimed_hash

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


def digest_of(commitments: Iterable[bytes]) -> bytes:
    return sha256(b"".join(commitments)).digest()


def leaf_of(type: str, version: int, digest: bytes) -> bytes:
    return leaf_hash(b"%s %d\n%s" % (type.encode(), version, digest))


@dataclass
class SaltedTree:
    """The tree over the first events of a ledger, with what it takes to add the next."""

    leaves: Subtrees = field(default_factory=Subtrees)
    secret: bytes = sha256(b"tccledger salts").digest()
    chain_hash: str = GENESIS
    origin: str = "tccledger"
    """The ledger's name in checkpoints. It is taken from the first leaf, so it outlives any key."""

    @property
    def size(self) -> int:
        return self.leaves.end

    def copy(self) -> Self:
        return replace(self, leaves=Subtrees(self.size, self.leaves.subtrees))

    def add(self, line: bytes) -> Committed:
        body, position = body_of(line), self.leaves.end + 1
        try:
            event = _read_stored(body)
            if event.position != position:
                raise ValueError(f"event {event.position} stands in its place")
            parts = parts_of(event)
        except (DecodeError, KeyError, ValueError) as error:
            raise Unreadable(f"event {position} cannot be read: {error}. `verify` lists every fault") from None
        self.secret = secret = sha256(self.secret + body).digest()
        self.chain_hash = claimed_hash(line)
        # An event that has no part commits to an empty one, whose salt binds the stored line as any salt does.
        parts = parts or [Part("staff", {})]
        openings = [
            _write_json((sha256(b"%s%d" % (secret, index)).hexdigest()[:32], part.fields))
            for index, part in enumerate(parts)
        ]
        commitments = [sha256(opening).digest() for opening in openings]
        digest = digest_of(commitments)
        leaf = leaf_of(event.type, event.version, digest)
        self.leaves.add(leaf)
        if position == 1:
            self.origin = f"tccledger/{leaf.hex()[:16]}"
        return Committed(event, parts, openings, commitments, digest, leaf)
