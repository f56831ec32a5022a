"""Masking participants' names in text that has no structure, such as the reason that staff typed for a correction."""

from collections.abc import Collection, Iterable

from ledger.format.parts import ANOTHER


def masked(text: str, names: Iterable[str], shown: Collection[str | None]) -> str:
    """Mask each name that stands as whole words, unless it is to be shown. Where two overlap, the longer counts."""
    present = sorted((name for name in names if name in text), key=len, reverse=True)
    if all(name in shown for name in present):
        return text
    pieces, at = [], 0
    while at < len(text):
        name = next((each for each in present if _stands_at(text, each, at)), "")
        pieces.append(ANOTHER if name and name not in shown else name or text[at])
        at += len(name) or 1
    return "".join(pieces)


def _stands_at(text: str, name: str, at: int) -> bool:
    """A name that is joined to more, as in the TCC `T/aar/ACME/X/Y`, is a part of something else's name."""
    if not text.startswith(name, at):
        return False
    neighbours = text[max(at - 1, 0) : at] + text[at + len(name) : at + len(name) + 1]
    return not any(each.isalnum() or each in "_/-" for each in neighbours)
