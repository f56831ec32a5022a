"""The columns that a reader wants, and how a file's headings are matched to them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from typing import Literal

from ledger.files.problems import quoted
from ledger.files.text import tidy

Kind = Literal["text", "point", "keyword", "number", "positive", "hourly price", "whole", "date", "time", "month"]
NUMBER_KINDS = ("number", "positive", "hourly price", "whole")
DATE_KINDS = ("date", "time", "month")

UNIT = re.compile(r"(?<=\S) ?[(\[$].*")
OTHER_UNIT = re.compile(
    r"\b[kg]wh?r?\b|000|\$ ?[km]\b|\b[km] ?\$|thousand|million|cents|\b(eur|gbp|cad)\b|[€£¢%]", re.I
)


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind = "text"
    synonyms: str = ""
    """Other headings, separated by commas, the likeliest first."""
    optional: bool = False
    """The column may be absent, and its cells blank."""
    gaps: bool = False
    """The column must be there, but its cells may be blank."""

    @property
    def keys(self) -> list[str]:
        return [heading_key(each) for each in (self.name, *self.synonyms.split(",")) if each]


@lru_cache(maxsize=1 << 10)
def heading_key(heading: str) -> str:
    """What is left of a heading without its case, spacing, punctuation and unit."""
    return re.sub(r"[\W_]", "", UNIT.sub("", tidy(heading[:200])).casefold())


def match_headings(row: Sequence[str], columns: Sequence[Column]) -> dict[str, int]:
    """Each column's place in the row, for those that are there."""
    keys = [heading_key(heading) for heading in row]
    places: dict[str, int] = {}
    for column in columns:
        free = (keys.index(key) for key in column.keys if key in keys and keys.index(key) not in places.values())
        if (place := next(free, None)) is not None:
            places[column.name] = place
    return places


def heading_faults(row: Sequence[str], columns: Sequence[Column]) -> list[str]:
    places = match_headings(row, columns)
    keys = [heading_key(heading) for heading in row]
    known = {key for column in columns for key in column.keys}
    strangers = {key: heading for key, heading in zip(keys, row, strict=True) if key not in known}
    faults = []
    for column in columns:
        if column.name in places:
            heading = row[places[column.name]]
            if keys.count(heading_key(heading)) > 1:
                faults.append(f"more than one column is headed {quoted(heading)}")
            if column.kind in NUMBER_KINDS and OTHER_UNIT.search(heading):
                faults.append(f"the column {quoted(heading)} is not in plain MW or dollars")
        elif close := get_close_matches(heading_key(column.name), strangers, n=1, cutoff=0.8):
            # Passing over a misspelt optional column would change the result in silence.
            faults.append(f"unknown column {quoted(strangers[close[0]])}; did you mean {column.name!r}?")
        elif not column.optional:
            found = ", ".join(quoted(heading) for heading in row[:20] if heading.strip())
            faults.append(f"no column {column.name!r} among {found}")
    return faults
