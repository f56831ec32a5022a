"""The columns that a reader wants, and how a file's headings are matched to them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property, lru_cache
from typing import Literal

from ledger.inputs.problems import quoted
from ledger.inputs.qualifiers.measures import Understanding
from ledger.inputs.qualifiers.vocabulary import Aspect, without
from ledger.inputs.text import tidy

Kind = Literal[
    "text", "reference", "point", "keyword", "number", "positive", "hourly price", "whole", "date", "time", "month"
]
MEASURED_KINDS = ("number", "positive", "hourly price")
NUMBER_KINDS = (*MEASURED_KINDS, "whole")
DATE_KINDS = ("date", "time", "month")

BRACKETS = re.compile(r"(?<=\S) ?[(\[$].*")
# "Sale Price" and "Peak MW" are other figures than the price and the MW, not qualified forms of them.
PART_OF_A_NAME = frozenset([Aspect.SIDE, Aspect.HOURS, Aspect.STATUS, Aspect.SIGN])


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind = "text"
    synonyms: str = ""
    """Other headings, separated by commas, the likeliest first."""
    understands: Understanding = field(default_factory=dict)
    optional: bool = False
    """The column may be absent, and its cells blank."""
    gaps: bool = False
    """The column must be there, but its cells may be blank."""
    tells: Aspect | None = None
    """Its cells qualify their rows, and are read as meanings of this aspect."""
    adds_up: bool = False
    """Its values are summed, so one that is merged over several rows may be their total."""
    catches_slips: bool = True
    """A heading that is nearly its name is taken for a slip, and refused."""
    option: str = ""
    """The option that can stand in for it."""

    @cached_property
    def keys(self) -> list[str]:
        return [full_key(each) for each in (self.name, *self.synonyms.split(",")) if each]

    @property
    def remedy(self) -> str:
        """The end of a message that says that the column, or a cell of it, is missing."""
        return f"; give it there or with {self.option}" if self.option else ""


@lru_cache(maxsize=1 << 10)
def full_key(heading: str) -> str:
    """What is left of a heading without its case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", tidy(heading[:200]).casefold())


@lru_cache(maxsize=1 << 10)
def heading_key(heading: str) -> str:
    """What is left of a heading without its brackets too."""
    return full_key(BRACKETS.sub("", tidy(heading[:200])))


def match_headings(row: Sequence[str], columns: Sequence[Column]) -> dict[str, int]:
    """Each column's place in the row. A plain heading wins over a qualified one, as "LBMP" does over "RT LBMP"."""
    keys = _keys(row, columns)
    places: dict[str, int] = {}
    for column in columns:
        for key in column.keys:
            if key in keys and keys.index(key) not in places.values():
                places[column.name] = keys.index(key)
                break
    if not places:
        return places
    for column in columns:
        if column.name not in places and column.understands:
            for place, heading in enumerate(row):
                if place not in places.values() and _is_qualified_name(heading, column):
                    places[column.name] = place
                    break
    return places


def heading_faults(row: Sequence[str], columns: Sequence[Column]) -> list[str]:
    places, keys = match_headings(row, columns), _keys(row, columns)
    known = {key for column in columns for key in column.keys}
    strangers = {key: row[place] for place, key in enumerate(keys) if key not in known and place not in places.values()}
    faults = []
    for column in columns:
        if column.name in places:
            place = places[column.name]
            if keys.count(keys[place]) > 1:
                faults.append(f"more than one column is headed {quoted(row[place])}")
        elif column.catches_slips and (close := get_close_matches(column.keys[0], strangers, n=1, cutoff=0.8)):
            # Passing over a misspelt optional column would change the result in silence.
            faults.append(f"unknown column {quoted(strangers[close[0]])}; did you mean {column.name!r}?")
        elif not column.optional:
            found = ", ".join(quoted(heading) for heading in row[:20] if heading.strip())
            faults.append(f"no column {column.name!r} among {found}{column.remedy}")
    return faults


def _keys(row: Sequence[str], columns: Sequence[Column]) -> list[str]:
    """Brackets count as part of a heading if that makes it a known one, as in "MW (Winter)"."""
    known = {key for column in columns for key in column.keys}
    return [full_key(heading) if full_key(heading) in known else heading_key(heading) for heading in row]


def _is_qualified_name(heading: str, column: Column) -> bool:
    aspects = frozenset(column.understands) - PART_OF_A_NAME
    return not _unqualified_keys(heading[:200], aspects).isdisjoint(column.keys)


@lru_cache(maxsize=1 << 10)
def _unqualified_keys(heading: str, aspects: frozenset[Aspect]) -> frozenset[str]:
    choices = [aspects, *({aspect} for aspect in aspects)]
    return frozenset(heading_key(without(choice, heading)) for choice in choices)
