"""The tree's root as a checkpoint (c2sp.org/tlog-checkpoint) in a signed note (c2sp.org/signed-note)."""

import re
from base64 import b64decode, b64encode
from contextlib import suppress
from hashlib import sha256
from typing import NamedTuple, Self

from cryptography.exceptions import InvalidSignature

from ledger.format.errors import BadFormat
from ledger.format.keys import PrivateKey, PublicKey

DASH, ED25519 = "\N{EM DASH}", b"\x01"
MOST_NOTE_LETTERS = 20_000

_LINE = r"[^\x00-\x1f\ud800-\udfff]+"
_BASE64 = r"(?:[A-Za-z0-9+/]{4})+(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?"
_NOTE = re.compile(
    rf"({_LINE})\n(0|[1-9][0-9]{{0,17}})\n([A-Za-z0-9+/]{{43}}=)\n((?:{_LINE}\n)*)\n"
    rf"((?:{DASH} [^\s+\ud800-\udfff]+ {_BASE64}\n)+)"
)


class Signature(NamedTuple):
    name: str
    key_id: bytes
    signature: bytes


class Note(NamedTuple):
    origin: str
    size: int
    root: bytes
    extensions: tuple[str, ...] = ()
    signatures: tuple[Signature, ...] = ()

    @classmethod
    def parse(cls, text: str) -> Self:
        """Line ends that a mail program or a shell changed are put back."""
        found = len(text) <= MOST_NOTE_LETTERS and _NOTE.fullmatch(text.replace("\r\n", "\n").strip() + "\n")
        if not found:
            raise BadFormat("it is no signed note: give the whole text that `checkpoint --format note` printed")
        origin, size, root, extensions, lines = found.groups()
        signed = [(name, b64decode(encoded)) for _, name, encoded in map(str.split, lines.split("\n")[:-1])]
        signatures = tuple(Signature(name, each[:4], each[4:]) for name, each in signed)
        return cls(origin, int(size), b64decode(root), tuple(extensions.split("\n")[:-1]), signatures)

    def __str__(self) -> str:
        lines = (f"{DASH} {name} {b64encode(key_id + each).decode()}\n" for name, key_id, each in self.signatures)
        return f"{self._text()}\n{''.join(lines)}"

    def signed(self, key: PrivateKey) -> Self:
        signature = Signature(self.origin, _key_id(self.origin, key.public_key()), key.sign(self._text().encode()))
        return self._replace(signatures=(*self.signatures, signature))

    def is_signed_by(self, key: PublicKey) -> bool:
        """The signatures of others, such as witnesses, are passed over."""
        for name, key_id, signature in self.signatures:
            if key_id == _key_id(name, key):
                with suppress(InvalidSignature):
                    key.verify(signature, self._text().encode())
                    return True
        return False

    def _text(self) -> str:
        return "".join(
            f"{line}\n" for line in (self.origin, self.size, b64encode(self.root).decode(), *self.extensions)
        )


def verifier_key(name: str, key: PublicKey) -> str:
    """The public key as other tools for signed notes take it."""
    return f"{name}+{_key_id(name, key).hex()}+{b64encode(ED25519 + key.public_bytes_raw()).decode()}"


def _key_id(name: str, key: PublicKey) -> bytes:
    return sha256(name.encode() + b"\n" + ED25519 + key.public_bytes_raw()).digest()[:4]
