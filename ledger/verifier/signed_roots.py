"""What was signed before: a receipt, earlier evidence or a checkpoint. Every later history must contain it."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from ledger.format.commitments import SaltedTree
from ledger.format.errors import BadFormat
from ledger.format.keys import PublicKey
from ledger.format.notes import Note
from ledger.format.parts import PARTY_FIELDS, layout_of
from ledger.format.signed_files import Damaged, Opened, SignedFile
from ledger.verifier.core.verdicts import Finding, Findings


@dataclass(frozen=True)
class Pin:
    name: str
    note: Note
    keys: Sequence[PublicKey] = ()
    needs_our_key: bool = False
    """A file may be signed with a key that has since been replaced. Its root is compared all the same."""
    own_events: Mapping[str, list[int]] = field(default_factory=dict)
    """For each participant, the positions that the file opened as its own."""

    @classmethod
    def of_file(cls, what: str, path: Path, keys: Sequence[PublicKey] = ()) -> Self:
        own_events = defaultdict(list)
        with path.open("rb") as file:
            try:
                signed = SignedFile(file)
                signed.require_intact()
                for event in filter(has_own_part_open, signed.events()):
                    for party in {each for each in map(event.fields.get, PARTY_FIELDS) if isinstance(each, str)}:
                        own_events[party].append(event.position)
            except Damaged as damage:
                raise Damaged(f"{what} {path} is of no use: {damage}") from None
        return cls(f"{what} {path}", signed.note, keys, own_events=own_events)

    def findings(self, roots: Mapping[int, bytes], last: int) -> Findings:
        """`roots` are those of the history in hand, by size, and `last` is where it ends."""
        name, size, keys = self.name, self.note.size, self.keys
        if size > last:
            yield _finding(f"{name} covers {size:,} events, but this history has {last:,}: it is older, or was cut")
        elif roots.get(size) != self.note.root:
            yield _finding(f"this history does not contain {name}: an event up to {size:,} was dropped or changed")
        else:
            yield _finding(f"this history contains {name} unchanged, up to event {size:,}")._replace(verdict="proved")
        if not keys:
            yield _finding(f"the signature of {name}, as no public key was given")._replace(verdict="unproved")
        elif not any(map(self.note.is_signed_by, keys)):
            unsigned = _finding(f"{name} was not signed with this key")
            yield unsigned if self.needs_our_key else unsigned._replace(verdict="unproved")


def has_own_part_open(event: Opened) -> bool:
    circles = layout_of(event.type).circles
    return any(is_open for circle, is_open in zip(circles, event.is_open, strict=False) if circle == "own")


class RegrownTree:
    """The tree made afresh from stored lines, to hold signed roots and saved trees to the chain itself."""

    def __init__(self, pins: Sequence[Pin], saved: Mapping[int, bytes] | None = None) -> None:
        self._pins, self._saved = pins, saved or {}
        self._tree = SaltedTree()
        self._roots = {0: self._tree.leaves.root()}
        self._wrongly_saved: list[int] = []

    def grow(self, lines: Iterable[bytes]) -> None:
        if self._pins or self._saved:
            deque(self.following(lines), maxlen=0)

    def following(self, lines: Iterable[bytes]) -> Iterator[bytes]:
        """Passes the lines on. The tree stops at one that cannot be read, which the chain's check reports."""
        sizes, tree, lines = {pin.note.size for pin in self._pins}, self._tree, iter(lines)
        last = max([0, *sizes, *self._saved])
        with suppress(BadFormat):
            while tree.size < last and (line := next(lines, None)) is not None:
                yield line
                tree.add(line)
                if tree.size in sizes:
                    self._roots[tree.size] = tree.leaves.root()
                if tree.size in self._saved and self._saved[tree.size] != tree.as_saved():
                    self._wrongly_saved.append(tree.size)
        yield from lines

    def findings(self, last: int) -> Findings:
        for pin in self._pins:
            yield from pin.findings(self._roots, last)
        for size in self._wrongly_saved[:1]:
            detail = "the saved Merkle tree differs from a fresh one here; the next `evidence` mends that"
            yield Finding(size, detail, "fault", "storage")


def _finding(detail: str) -> Finding:
    return Finding(None, detail, "fault", "extends")
