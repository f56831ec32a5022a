"""Writing evidence, receipts and checkpoints. docs/evidence.md gives the format."""

from binascii import hexlify
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha256
from itertools import islice, repeat

from msgspec import json

from domain.core.errors import require
from domain.participants.agreements import has_nda
from domain.participants.state import Participants
from ledger.application import Application
from ledger.audit.signing.trees import Trees
from ledger.disclosure.market import Market
from ledger.disclosure.viewer import STAFF, Viewer
from ledger.format.commitments import Committed, SaltedTree
from ledger.format.keys import PrivateKey
from ledger.format.merkle import Subtrees
from ledger.format.notes import Note
from ledger.format.signed_lines import EVIDENCE, RECEIPT, Header, Injections, LastLine, Line, contents_line

CHUNK_LINES = 200


class Notary:
    """Signs what a ledger holds, and judges none of it. It is safe to share between threads."""

    def __init__(self, ledger: Application, key: PrivateKey) -> None:
        self.ledger, self.key, self.trees = ledger, key, Trees(ledger)

    def checkpoint(self, position: int) -> Note:
        tree = self.trees.at(position)
        return Note(tree.origin, tree.size, tree.leaves.root()).signed(self.key)

    def evidence(self, participant: str | None = None) -> Iterator[bytes]:
        """The whole history, opened as far as this participant, or else the public, may see it today."""
        with self.ledger.view() as view:
            books, size = view.books, view.history.position
            if participant is not None:
                books[Participants].named(participant)
            tree, events = self.trees.growing(0, size)
            viewer = Viewer(participant, participant is not None and has_nda(books, participant), books)
            fixed = self._fixed_injections(size, Market(books)) if viewer.nda else {}
            lines = map(_event_line, events, repeat(viewer), repeat(fixed))
            yield from self._file(Header(EVIDENCE, participant, viewer.nda, books.today), lines, tree)

    def receipt(self, participant: str | None, first: int, last: int) -> Iterator[bytes]:
        """The events at these positions, with the proof that they are in the tree of the last.

        A participant's receipt has only the events that concern it. One for staff opens every part of every event.
        """
        viewer = STAFF if participant is None else Viewer(participant)
        tree, events = self.trees.growing(first - 1, last)

        def lines() -> Iterator[bytes]:
            passed_over = Subtrees(tree.size, tree.leaves.subtrees)
            for each in events:
                if viewer.is_concerned(each.event, each.parts):
                    yield from _subtree_lines(passed_over)
                    yield _event_line(each, viewer, {})
                    passed_over = Subtrees(tree.size)
                else:
                    passed_over.add(each.leaf)
            yield from _subtree_lines(passed_over)

        return self._file(Header(RECEIPT, participant), lines(), tree)

    def later_receipt(self, participant: str | None, first: int = 1, last: int | None = None) -> Iterator[bytes]:
        """A receipt for positions and a participant that somebody asked for, and that may not exist."""
        with self.ledger.view(last) as view:
            last = view.history.position
        require(first <= last, f"there are no events from position {first} to {last}")
        if participant is not None:
            with self.ledger.view() as view:
                view.books[Participants].named(participant)
        return self.receipt(participant, first, last)

    def _fixed_injections(self, size: int, market: Market) -> dict[int, list[Injections]]:
        # A command that only writes a receipt need not load the checks.
        from ledger.audit.signing.injections import fixed_injections

        return fixed_injections(self.ledger.store, size, market)

    def _file(self, header: Header, lines: Iterator[bytes], tree: SaltedTree) -> Iterator[bytes]:
        """`tree` grows as the lines are made. The last line signs its root, and every byte before that line."""
        contents, size, chunk = sha256(), 0, json.encode(header) + b"\n"
        while chunk:
            contents.update(chunk)
            size += len(chunk)
            yield chunk
            chunk = b"".join(islice(lines, CHUNK_LINES))
        note = Note(tree.origin, tree.size, tree.leaves.root(), (contents_line(size, contents.digest()),))
        yield json.encode(LastLine(str(note.signed(self.key)))) + b"\n"


def _event_line(committed: Committed, viewer: Viewer, fixed: Mapping[int, list[Injections]]) -> bytes:
    event = committed.event
    seen = viewer.sees(event, committed.parts)
    if True in seen:
        parts = committed.openings.copy()
        for index, is_seen in enumerate(seen):
            if not is_seen:
                parts[index] = b'"%s"' % hexlify(committed.commitments[index])
        body = b'"parts":[%s]' % b",".join(parts)
    else:
        body = b'"closed":"%s"' % hexlify(committed.digest)
    if event.position in fixed:
        body += b',"fixed":%s' % json.encode(fixed[event.position])
    kind = json.encode(event.type)
    return b'{"position":%d,"type":%s,"version":%d,%s}\n' % (event.position, kind, event.version, body)


def _subtree_lines(leaves: Subtrees) -> Iterable[bytes]:
    return (json.encode(Line(events=size, subtree=hash.hex())) + b"\n" for size, hash in leaves.subtrees)
