"""The Merkle tree of RFC 6962, section 2.1, built from left to right."""

from collections.abc import Iterable
from hashlib import sha256


def leaf_hash(data: bytes) -> bytes:
    return sha256(b"\0" + data).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\1" + left + right).digest()


class Subtrees:
    """A run of leaves, kept as the fewest perfect subtrees that cover it. Each is its size and its hash."""

    def __init__(self, end: int = 0, subtrees: Iterable[tuple[int, bytes]] = ()) -> None:
        self.end = end
        """The number of leaves in the run and before it."""
        self.subtrees = list(subtrees)

    def fits(self, size: int) -> bool:
        """The tree has a perfect subtree of this size that begins where the run ends."""
        return size > 0 and size.bit_count() == 1 and self.end % size == 0

    def add(self, hash: bytes, size: int = 1) -> None:
        subtrees = self.subtrees
        self.end += size
        while self.end % (2 * size) == 0 and subtrees and subtrees[-1][0] == size:
            hash, size = node_hash(subtrees.pop()[1], hash), 2 * size
        subtrees.append((size, hash))

    def root(self) -> bytes:
        """The root of the tree, if the run begins at its first leaf."""
        if not self.subtrees:
            return sha256().digest()
        root = self.subtrees[-1][1]
        for _, left in reversed(self.subtrees[:-1]):
            root = node_hash(left, root)
        return root
