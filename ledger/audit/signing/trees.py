"""A ledger's tree at any size, kept up to date by reading only the events since a tree that is already known."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice

from msgspec import DecodeError, json
from sqlalchemy import BigInteger, Column, LargeBinary, MetaData, Table, delete, insert, inspect, select

from ledger.application import Application
from ledger.format.commitments import Committed, SaltedTree
from ledger.format.lines import claimed_hash
from ledger.format.merkle import Subtrees
from ledger.store.database import DatabaseFailed, database_errors
from ledger.store.lines import Unreadable, refusing
from ledger.store.side_tables import SideTable

SAVE_EVERY, MOST_REMEMBERED = 1024, 256
# The rows are only a shortcut. Like the events that they come from, they are secret.
SAVED = Table(
    "saved_trees", MetaData(), Column("size", BigInteger, primary_key=True), Column("tree", LargeBinary, nullable=False)
)
_read_saved = json.Decoder(tuple[int, list[tuple[int, bytes]], bytes, str, str]).decode


class Trees:
    """Safe to share between threads."""

    def __init__(self, ledger: Application) -> None:
        self.ledger = ledger
        self._remembered: dict[int, SaltedTree] = {}
        self._lock = threading.Lock()

    def at(self, size: int) -> SaltedTree:
        tree, growth = self.growing(size, size)
        deque(growth, maxlen=0)
        return tree

    def growing(self, size: int, last: int) -> tuple[SaltedTree, Iterator[Committed]]:
        """The tree of this size, and the events after it up to the last. Reading each event adds it to the tree."""
        store = self.ledger.store
        with database_errors(self.ledger.database.name):
            for known in self._known(size):
                # The first line shows whether that tree is of this history.
                lines = store.lines(known.size - 1, last)
                if claimed_hash(next(lines, (0, b""))[1]) == known.chain_hash:
                    tree = known.copy()
                    break
            else:
                tree, lines = SaltedTree(), store.lines(0, last) if last else iter(())
        growth = self._grow(tree, lines)
        deque(islice(growth, size - tree.size), maxlen=0)
        return tree, growth

    def _grow(self, tree: SaltedTree, lines: Iterator[tuple[int, bytes]]) -> Iterator[Committed]:
        passed = {}
        with database_errors(self.ledger.database.name), refusing(Unreadable):
            for position, line in lines:
                yield tree.add(line)
                if position % SAVE_EVERY == 0:
                    passed[position] = tree.as_saved()
        with self._lock:
            self._remembered[tree.size] = tree.copy()
            if len(self._remembered) > MOST_REMEMBERED:
                del self._remembered[next(iter(self._remembered))]
        if passed and not self.ledger.database.read_only:
            # Another process may be saving the same rows, and nothing is lost without them.
            with suppress(DatabaseFailed):
                self._save(passed)

    def saved(self, first: int, last: int) -> dict[int, bytes]:
        if last < SAVE_EVERY or not inspect(self.ledger.database.engine).has_table(SAVED.name):
            return {}
        return dict(self._table.run(select(SAVED).where(SAVED.c.size.between(first, last))))

    @cached_property
    def _table(self) -> SideTable:
        return SideTable(self.ledger.database, SAVED)

    def _known(self, size: int) -> Iterator[SaltedTree]:
        """Trees of at most this size, the nearest first. They may belong to a history that was since replaced."""
        with self._lock:
            below = (each for each in self._remembered if each < size)
            found = size if size in self._remembered else max(below, default=0)
            nearest = self._remembered.get(found) if found else None
        if nearest and size - nearest.size < SAVE_EVERY:
            yield nearest
        if size >= SAVE_EVERY:
            latest = select(SAVED.c.tree).where(SAVED.c.size <= size).order_by(SAVED.c.size.desc()).limit(1)
            for (saved,) in self._table.run(latest):
                with suppress(DecodeError):
                    end, subtrees, secret, chain_hash, origin = _read_saved(saved)
                    if (nearest.size if nearest else 0) < end <= size:
                        yield SaltedTree(Subtrees(end, subtrees), secret, chain_hash, origin)
        if nearest:
            yield nearest

    def _save(self, passed: dict[int, bytes]) -> None:
        found = self.saved(min(passed), max(passed))
        if rows := [{"size": size, "tree": tree} for size, tree in passed.items() if found.get(size) != tree]:
            self._table.run(delete(SAVED).where(SAVED.c.size.in_([row["size"] for row in rows])))
            self._table.run(insert(SAVED).values(rows))
