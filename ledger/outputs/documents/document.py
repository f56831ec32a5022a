"""A document is what a participant is sent, whether as a workbook or as a printable page."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from domain.core.money import NO_CENTS
from ledger.outputs.tables import readable

_TEMPLATES = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
_TEMPLATES.filters["readable"] = readable
_TEMPLATES.tests["numeric"] = lambda cell: isinstance(cell, int | Decimal)


@dataclass(frozen=True)
class Section:
    heading: str
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]
    total: tuple[Any, ...] | None = None


@dataclass(frozen=True)
class Document:
    title: str
    facts: dict[str, object]
    """These make up its heading: whom it is for, and what it covers."""
    sections: list[Section]
    remarks: list[str]
    position: int
    hash: str

    @property
    def stamp(self) -> str:
        return f"As of ledger position {self.position:,}, hash {self.hash}"


SIGN_REMARK = "An amount is what the ISO owes you. A negative amount is what you owe the ISO."

_ACRONYMS = ("AAR", "ETA", "ETCNL", "LSE", "MW", "NDA", "NYPA", "POI", "POW", "PTID", "RCRR", "TCC")
_SPELLINGS = {word.lower(): word for acronym in _ACRONYMS for word in (acronym, f"{acronym}s")}


def in_words(name: str) -> str:
    """Spell a column or a kind of charge for a reader: `aar_charge` is "AAR charge"."""
    words = " ".join(_SPELLINGS.get(word, word) for word in name.split("_"))
    return words[:1].upper() + words[1:]


def listing(heading: str, rows: Sequence[dict[str, Any]], columns: str, totals: str = "") -> Section:
    """Give a report's rows under readable headings, without the columns that are empty throughout."""
    names = [name for name in columns.split() if not rows or any(row[name] is not None for row in rows)]

    def cell(row: dict[str, Any], name: str) -> object:
        return in_words(row[name]) if name in ("item", "kind", "status") and row[name] else row[name]

    total = [sum((row[name] or 0 for row in rows), NO_CENTS) if name in totals.split() else None for name in names]
    return Section(
        heading=heading,
        columns=tuple(map(in_words, names)),
        rows=[tuple(cell(row, name) for name in names) for row in rows],
        total=("Total", *total[1:]) if totals else None,
    )


def as_page(document: Document) -> str:
    """Give one HTML page that prints well, and loads nothing."""
    return _TEMPLATES.get_template("document.html").render(document=document)
