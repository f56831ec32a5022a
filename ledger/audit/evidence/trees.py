"""A ledger's tree at any size, kept up to date by reading only the events since a tree that is already known."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from msgspec import DecodeError, json
from sqlalchemy import BigInteger, Column, LargeBinary, MetaData, Table, delete, insert, inspect, select

from ledger.application import Application
from ledger.audit.evidence.commitments import Committed, SaltedTree
from ledger.audit.evidence.merkle import Subtrees
from ledger.store.database import DatabaseFailed, database_errors
from ledger.store.side_tables import SideTable

SAVE_EVERY, MOST_REMEMBERED = 1024, 256
# The rows are only a shortcut. Like the events that they come from, they are secret.
SAVED = Table(
    "saved_trees", MetaData(), Column("size", BigInteger, primary_key=True), Column("tree", LargeBinary, nullable=False)
)
_read_saved = json.Decoder(tuple[int, list[tuple[int, bytes]], bytes, str, str]).decode


def as_saved(tree: SaltedTree) -> bytes:
    return json.encode((tree.size, tree.leaves.subtrees, tree.secret, tree.chain_hash, tree.origin))


class Trees:
    """Safe to share between threads."""

    def __init__(self, ledger: Application) -> None:
        self.ledger = ledger
        self._remembered: dict[int, SaltedTree] = {}
        self._lock = threading.Lock()

    def at(self, size: int) -> SaltedTree:
        """A tree that is the caller's own to grow."""
        with database_errors(self.ledger.database.name):
            known = (each for each in self._known(size) if self.ledger.store.hash_at(each.size) == each.chain_hash)
            tree = next(known, SaltedTree()).copy()
        for _ in self.grow(tree, size):
            pass
        return tree

    def grow(self, tree: SaltedTree, size: int) -> Iterator[Committed]:
        """Add the events up to a position, giving each as it is added."""
        if tree.size >= size:
            return
        passed = {}
        with database_errors(self.ledger.database.name):
            for position, line in self.ledger.store.lines(tree.size, size):
                yield tree.add(line)
                if position % SAVE_EVERY == 0:
                    passed[position] = as_saved(tree)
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
            nearest = self._remembered.get(size) or self._remembered.get(
                max((each for each in self._remembered if each < size), default=0)
            )
        if nearest and size - nearest.size < SAVE_EVERY:
            yield nearest
        if size >= SAVE_EVERY:
            latest = select(SAVED.c.tree).where(SAVED.c.size <= size).order_by(SAVED.c.size.desc()).limit(1)
            for (saved,) in self._table.run(latest):
                with suppress(DecodeError):
                    end, subtrees, secret, chain_hash, origin = _read_saved(saved)
                    if end <= size and not (nearest and nearest.size > end):
                        yield SaltedTree(Subtrees(end, subtrees), secret, chain_hash, origin)
        if nearest:
            yield nearest

    def _save(self, passed: dict[int, bytes]) -> None:
        found = self.saved(min(passed), max(passed))
        if rows := [{"size": size, "tree": tree} for size, tree in passed.items() if found.get(size) != tree]:
            self._table.run(delete(SAVED).where(SAVED.c.size.in_([row["size"] for row in rows])))
            self._table.run(insert(SAVED).values(rows))
