"""What a reader hands to the write path."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

Entry = tuple[str, Mapping[str, object]]
"""A place for error messages, such as "bids.csv, row 7", and the raw action found there."""


@dataclass(frozen=True)
class Source:
    name: str
    """A base name, never a path."""
    digest: str
    """Covers the content, the files that it names and the options, so that a repeat can be skipped."""
    entries: Sequence[Entry]
    notes: tuple[str, ...] = ()
    """What the reader left out or assumed, for the user to see."""


class Reading(NamedTuple):
    """What one table says."""

    entries: Sequence[Entry]
    notes: Sequence[str]


def digest_of(*parts: str) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()
