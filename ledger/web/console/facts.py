"""The fields of an event or an action, laid out as labelled facts and small tables."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from domain.registry import event_types
from ledger.web.console.words import shown, title, when

MOST_ROWS, MOST_VALUES = 25, 24
UNSHOWN = ("action", "key")
# Stored decimals are text, and so are names. These fields hold decimals.
QUANTITY = re.compile(r"(.*_)?(mw|prices?|amount|total|limit|used|freed|before|after|change|quantity)")
# These map users' names to values, so their keys are shown as they are.
KEYED_BY_NAME = re.compile(r"(.*_)?(prices|shares|points|congestion|losses|notes|interfaces|contingencies|names)")


class Fact(NamedTuple):
    label: str
    text: str = ""
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    parts: Sequence["Fact"] = ()
    left_out: int = 0


def action_facts(action: Mapping[str, Any]) -> tuple[str, list[Fact]]:
    """Give its title too."""
    return title(action["action"]), facts_of({name: value for name, value in action.items() if name not in UNSHOWN})


def facts_of(fields: Mapping[Any, Any], within: str = "") -> list[Fact]:
    """Fields that are blank are left out."""
    facts = []
    for key, value in fields.items():
        name = str(key)
        if value in (None, "", [], (), {}):
            continue
        if KEYED_BY_NAME.fullmatch(within) or not (name.islower() or name in event_types()):
            # Each interface has fields of its own, where a zone's shares are keyed by name again.
            facts.append(_fact(name, "" if within == "interfaces" else within, value))
        else:
            facts.append(_fact(title(name), name, value))
    return facts


def _fact(label: str, name: str, value: Any) -> Fact:
    if isinstance(value, Mapping):
        first = dict(islice(value.items(), MOST_ROWS))
        return Fact(label, parts=facts_of(first, name), left_out=len(value) - len(first))
    if not (isinstance(value, list | tuple) and all(isinstance(each, Mapping) for each in value)):
        return Fact(label, _text(name, value))
    rows, left_out = value[:MOST_ROWS], max(0, len(value) - MOST_ROWS)
    if any(isinstance(cell, Mapping) for row in rows for cell in row.values()):
        parts = [Fact(str(number), parts=facts_of(row)) for number, row in enumerate(rows, 1)]
        return Fact(label, parts=parts, left_out=left_out)
    columns = list(dict.fromkeys(key for row in rows for key, cell in row.items() if cell not in (None, "", [], ())))
    cells = [[_text(column, row.get(column)) for column in columns] for row in rows]
    return Fact(label, columns=list(map(title, columns)), rows=cells, left_out=left_out)


def _text(name: str, value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {_text(name, each)}" for key, each in islice(value.items(), MOST_VALUES))
    if isinstance(value, list | tuple):
        first = [_text(name, each) for each in value[:MOST_VALUES]]
        more = f", and {len(value) - len(first):,} more" if len(value) > len(first) else ""
        return ("; " if any(", " in each for each in first) else ", ").join(first) + more
    if isinstance(value, float):
        return f"{value:,.10g}"
    if isinstance(value, str) and QUANTITY.fullmatch(name) and re.fullmatch(r"-?\d+(\.\d+)?", value):
        return shown(name, Decimal(value))
    if isinstance(value, str) and re.fullmatch(r"\d{4}-[01]\d-[0-3]\dT[\d:.]+(Z|[+-][\d:]+)", value):
        try:
            return when(datetime.fromisoformat(value))
        except ValueError:
            return value
    return shown(name, value)
