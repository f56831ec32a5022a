"""Reading evidence or a receipt, which may be damaged, and holding it to its signed note."""

import os
import re
from collections.abc import Collection, Iterator
from functools import partial
from hashlib import sha256
from typing import BinaryIO

from msgspec import DecodeError, Struct, json

from ledger.format import signed_lines
from ledger.format.commitments import leaf_prefix
from ledger.format.errors import BadFormat
from ledger.format.merkle import Subtrees, leaf_hash
from ledger.format.notes import Note
from ledger.format.parts import PARTY_FIELDS, JsonObject, joined
from ledger.format.signed_lines import Header, Injections, LastLine, Line

CHUNK_BYTES = 1 << 20

_read_line = json.Decoder(Line).decode
_read_part = json.Decoder(str | tuple[str, JsonObject]).decode


class Damaged(BadFormat):
    """The file is not as it was signed, or is not evidence or a receipt at all."""


class Opened(Struct, gc=False):
    """An event as far as the file opens it."""

    position: int
    type: str
    is_open: list[bool]
    """For each of its parts. A wholly closed event shows none."""
    fields: JsonObject
    fixed: list[Injections] | None

    def names(self, participant: str | None) -> bool:
        return participant is not None and participant in map(self.fields.get, PARTY_FIELDS)


def is_signed_file(file: BinaryIO) -> bool:
    """It begins or ends as evidence and receipts do, so that one that is damaged is refused for what it is."""
    file.seek(0)
    start = file.read(100)
    file.seek(max(0, file.seek(0, os.SEEK_END) - signed_lines.MOST_NOTE_BYTES))
    end = file.read()
    file.seek(0)
    return re.match(rb'\W*format"\W+tccledger ', start) is not None or b'\n{"note":' in end


class SignedFile:
    """Opening it reads only its two ends, so a file of the wrong length is refused at once."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.header = self._header()
        self._length, self.note = self._note()
        self.roots: dict[int, bytes] = {}
        """The tree's root at each size that `events` was asked for."""
        stated = next((each.split()[1] for each in self.note.extensions if each.startswith("contents ")), "no")
        if stated != str(self._length):
            raise Damaged(f"it was signed with {stated[:20]} bytes, but has {self._length}: it was changed or cut")

    def require_intact(self) -> None:
        """One quick pass, before any line is parsed."""
        contents, left = sha256(), self._length
        self._file.seek(0)
        while left and (chunk := self._file.read(min(left, CHUNK_BYTES))):
            contents.update(chunk)
            left -= len(chunk)
        if signed_lines.contents_line(self._length, contents.digest()) not in self.note.extensions:
            raise Damaged("it was changed after it was signed")

    def events(self, sizes: Collection[int] = ()) -> Iterator[Opened]:
        """After the last event it raises `Damaged`, unless the lines lead to the signed root."""
        tree = Subtrees()
        self.roots[0] = tree.root()
        for number, text in enumerate(self._lines(), 2):
            try:
                event = self._add(tree, _read_line(text))
            except (DecodeError, RecursionError, ValueError) as error:
                raise Damaged(f"line {number} cannot be read: {str(error)[:200]}") from None
            if tree.end in sizes:
                self.roots[tree.end] = tree.root()
            if event:
                yield event
        if (tree.end, tree.root()) != (self.note.size, self.note.root):
            raise Damaged(f"its lines do not lead to the signed root of {self.note.size:,} events")

    def _add(self, tree: Subtrees, line: Line) -> Opened | None:
        if line.subtree:
            if self.header.format == signed_lines.EVIDENCE or not tree.fits(line.events):
                raise ValueError("it leaves out events that it must show")
            tree.add(_hash(line.subtree), line.events)
            return None
        if line.position != tree.end + 1 or line.position > self.note.size:
            raise ValueError(f"event {line.position} is out of place")
        commitments, is_open, opened = [], [], []
        for raw in line.parts:
            part = _read_part(raw)
            is_open.append(type(part) is tuple)
            if type(part) is tuple:
                commitments.append(sha256(raw).digest())
                opened.append(part[1])
            else:
                commitments.append(_hash(part))
        digest = sha256(b"".join(commitments)).digest() if commitments else _hash(line.closed)
        tree.add(leaf_hash(leaf_prefix(line.type, line.version) + digest))
        return Opened(line.position, line.type, is_open, joined(opened), line.fixed)

    def _lines(self) -> Iterator[bytes]:
        self._file.seek(0)
        left = self._length - len(self._file.readline(signed_lines.MOST_HEADER_BYTES))
        lines = iter(partial(self._file.readline, signed_lines.MOST_LINE_BYTES), b"")
        while left > 0 and (text := next(lines, b"")):
            if not text.endswith(b"\n"):
                raise Damaged(f"it has a line of more than {signed_lines.MOST_LINE_BYTES >> 20} MB")
            left -= len(text)
            yield text

    def _header(self) -> Header:
        self._file.seek(0)
        try:
            return json.decode(self._file.readline(signed_lines.MOST_HEADER_BYTES), type=Header)
        except (DecodeError, RecursionError, ValueError):
            raise Damaged("its first line is not that of evidence or a receipt that this version can read") from None

    def _note(self) -> tuple[int, Note]:
        """Where the last line begins, and its note."""
        start = self._file.seek(max(0, self._file.seek(0, os.SEEK_END) - signed_lines.MOST_NOTE_BYTES))
        before, _, last = self._file.read().rstrip().rpartition(b"\n")
        try:
            return start + len(before) + 1, Note.parse(json.decode(last, type=LastLine).note)
        except (DecodeError, RecursionError, ValueError, BadFormat):
            raise Damaged("its last line is no signed note: it was cut, or added to") from None


def _hash(text: object) -> bytes:
    if not isinstance(text, str) or len(text) != 64 or len(found := bytes.fromhex(text)) != 32:
        raise ValueError("a hash is not 64 hexadecimal digits")
    return found
