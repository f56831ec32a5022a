"""The lines of a file of evidence or a receipt. docs/evidence.md describes them."""

from datetime import date

from msgspec import Raw, Struct

EVIDENCE, RECEIPT = "tccledger evidence 1", "tccledger receipt 1"
OPENING = b'{"format":"tccledger '


class Header(Struct, omit_defaults=True):
    format: str
    reader: str | None
    """Evidence that names no participant is for the public, and such a receipt is for staff."""
    nda: bool = False
    on: date | None = None


class Line(Struct, gc=False, forbid_unknown_fields=True):
    """An event with its `parts` or with only their digest, a `subtree` of events that are left out, or `fixed` MW."""

    position: int = 0
    type: str = ""
    version: int = 0
    parts: list[Raw] = []
    closed: str = ""
    events: int = 0
    subtree: str = ""
    fixed: Raw = Raw()


def contents_line(digest: bytes) -> str:
    """The line of a file's note that pins the rest of the file."""
    return f"contents {digest.hex()}"
