"""A checkpoint is one line, kept outside the ledger, that pins all of history up to a position.

    POSITION:HASH or POSITION:HASH:SIGNATURE

The signature is Ed25519 over the ASCII text "tccledger checkpoint POSITION:HASH", in hexadecimal.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cryptography.exceptions import InvalidSignature

from ledger.format import keys
from ledger.format.errors import BadFormat


class Checkpoint(NamedTuple):
    position: int
    hash: str
    signature: str = ""

    @classmethod
    def parse(cls, text: str) -> "Checkpoint":
        found = re.fullmatch(r"([0-9]{1,18}):([0-9a-f]{64})(?::([0-9a-f]{128}))?", text.strip().lower())
        if found is None:
            raise BadFormat(f"{text[:100]!r} is no checkpoint: give the line POSITION:HASH that `checkpoint` printed")
        return cls(int(found[1]), found[2], found[3] or "")

    def __str__(self) -> str:
        return ":".join(map(str, self if self.signature else self[:2]))

    def signed(self, key: keys.PrivateKey) -> "Checkpoint":
        return self._replace(signature=key.sign(self._message()).hex())

    def signature_faults(self, public_key_pem: bytes) -> Iterator[str]:
        key = keys.public_key(public_key_pem)
        try:
            key.verify(bytes.fromhex(self.signature), self._message())
        except InvalidSignature:
            yield "the checkpoint was not signed with this key" if self.signature else "the checkpoint is not signed"

    def history_faults(self, last_position: int, found_hash: str | None) -> Iterator[str]:
        if self.position > last_position:
            yield f"history was cut: the checkpoint is at position {self.position}, but events end at {last_position}"
        elif found_hash != self.hash:
            yield f"the hash at position {self.position} is not the checkpoint's: history was rewritten"

    def _message(self) -> bytes:
        return f"tccledger checkpoint {self.position}:{self.hash}".encode()
