"""What a reader hands to the write path."""

import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

Entry = tuple[str, Mapping[str, object]]
"""A place for error messages, such as "bids.csv, row 7", and the raw action found there."""


T = TypeVar("T")


@dataclass(frozen=True)
class Streamed(Collection[T]):
    """Items made afresh on each pass, because a million of them would fill gigabytes."""

    count: int
    make: Callable[[], Iterator[T]]

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[T]:
        return self.make()

    def __contains__(self, item: object) -> bool:
        return any(item == each for each in self)


class SheetScope(NamedTuple):
    """Where to look for a recorded sheet that this one may amend."""

    kind: Literal["bids", "holdings"]
    parties: Collection[str]
    replace: bool
    rounds: Collection[tuple[str, str]] = ()
    """For bids, each auction and round."""


@dataclass(frozen=True)
class Source:
    name: str
    """A base name, never a path."""
    digest: str
    """Covers the content, the files that it names and the options, so that a repeat can be skipped."""
    entries: Collection[Entry]
    notes: tuple[str, ...] = ()
    """What the reader left out or assumed, for the user to see."""
    scope: SheetScope | None = None


class Reading(NamedTuple):
    """What one table says."""

    entries: Collection[Entry]
    notes: Sequence[str]
    scope: SheetScope | None = None


def digest_of(*parts: str) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()
