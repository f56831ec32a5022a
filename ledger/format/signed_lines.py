"""The lines of a file of evidence or a receipt. docs/evidence.md describes them."""

from datetime import date
from typing import Literal

from msgspec import Raw, Struct

EVIDENCE: Literal["tccledger evidence 1"] = "tccledger evidence 1"
RECEIPT: Literal["tccledger receipt 1"] = "tccledger receipt 1"

MOST_HEADER_BYTES, MOST_LINE_BYTES, MOST_NOTE_BYTES = 4096, 64 << 20, 64 << 10

Injections = dict[str, float]


class Header(Struct, omit_defaults=True):
    format: Literal["tccledger evidence 1", "tccledger receipt 1"]
    reader: str | None
    """Evidence that names no participant is for the public, and such a receipt is for staff."""
    nda: bool = False
    on: date | None = None


class Line(Struct, gc=False, omit_defaults=True, forbid_unknown_fields=True):
    """An event, with its `parts` or only their digest in `closed`. Or else the `subtree` of some `events` left out."""

    position: int = 0
    type: str = ""
    version: int = 0
    parts: list[Raw] = []
    closed: str = ""
    fixed: list[Injections] | None = None
    """For each stretch of a round, what the outstanding rights injected. The tree does not hold it."""
    events: int = 0
    subtree: str = ""


class LastLine(Struct):
    note: str


def contents_line(size: int, digest: bytes) -> str:
    """The line of a file's note that pins all the bytes before the last line."""
    return f"contents {size} {digest.hex()}"
