"""The console's words for what the ledger names for programs, such as `brought_forward` and `RentSettled`."""

import re
from collections.abc import Iterator
from datetime import date, datetime
from functools import cache
from typing import Any

from domain.core.calendar import eastern, month_term
from domain.core.charges import CHARGE_KINDS
from domain.registry import action_types, event_types
from ledger.outputs.documents.document import in_words
from ledger.outputs.tables import readable
from projections.registry import reports

REPORT_TITLES = {
    "pnl": "Profit and loss",
    "log": "Events",
    "stale": "Stale items",
    "fixed-price": "Fixed Price awards",
    "incremental": "Incremental awards",
    "constraints": "Binding limits",
    "prices": "Auction prices",
}
TITLES = {
    "at": "When it happened",
    "holding_mw": "MW held",
    "on_peak": "On-peak",
    "off_peak": "Off-peak",
    "highs": "HiGHS",
    "cvxpy": "CVXPY",
    "balance_of_period": "Balance-of-Period",
}
# The command line's options are the fields of a form here.
OPTIONS = {
    "again": "Record it again",
    "replace": "Replace the sheet that it amends",
    "correct": "Reason for a correction",
    "decimal": "Decimal mark",
    "as-of": "As of",
}
# In these columns and fields, each value is one of the ledger's own names.
NAMED_VALUES = {"kind", "item", "status", "side", "hours", "type", "remedy", "season", "role", "outcome", "action"}
PROSE = {"summary", "reason", "resolution", "deadline", "finding", "text", "cause", "note", "details", "what"}

WORD = re.compile(r"(?<![\w/.~-])(?:[a-z0-9]+(?:_[a-z0-9]+)+|(?:[A-Z][a-z]+){2,})(?![\w/~-]|\.\w)")
OPTION = re.compile(r"(?<![\w-])--([a-z][a-z-]*[a-z])")
ISO_ACCOUNT = re.compile(r"\bISO:([a-z_]+)")
QUOTED_CODE = re.compile(r"`(report )?([^`]+)`")


def title(name: str) -> str:
    """Give the name of an action, an event, a report, a column or a kind as it would head a line."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower().replace("-", "_")
    return TITLES.get(name) or re.sub("(?i)fixed price", "Fixed Price", in_words(words))


def report_title(name: str) -> str:
    return REPORT_TITLES.get(name) or title(name)


def phrase(name: str) -> str:
    """Give the same as it would stand inside a sentence."""
    words = title(name)
    return words if words[1:2].isupper() or words.startswith("Fixed Price") else words[:1].lower() + words[1:]


def plainly(message: str) -> str:
    """Reword a message that was written for the command line. Only the ledger's own names are touched."""

    def code(found: re.Match[str]) -> str:
        if found[1]:
            return f"the report “{report_title(found[2])}”"
        is_field = re.fullmatch(r"\w+", found[2]) and found[2] not in ("at", *action_types())
        return phrase(found[2]) if is_field else f"“{title(found[2]) if found[2].isidentifier() else found[2]}”"

    def word(found: re.Match[str]) -> str:
        if found[0] in action_types():
            return f"“{title(found[0])}”"
        return phrase(found[0]) if found[0] in _vocabulary() else found[0]

    message = ISO_ACCOUNT.sub(lambda found: f"ISO: {phrase(found[1])}", message)
    message = OPTION.sub(lambda found: f"“{OPTIONS.get(found[1]) or title(found[1])}”", message)
    return WORD.sub(word, QUOTED_CODE.sub(code, message))


def sentence(message: str) -> str:
    """A message that begins with a name, such as that of a file, keeps its case."""
    text = plainly(message)
    return text[:1].upper() + text[1:] if re.match("[a-z]+ ", text) else text


def shown(name: str, value: object) -> str:
    """Give the value of a column or a field as a reader should see it."""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if not isinstance(value, str):
        return readable(value)
    if name == "roles":
        return ", ".join(map(title, value.split()))
    if name in NAMED_VALUES or (value.islower() and value in _vocabulary() and "_" in value):
        return title(value)
    return readable(plainly(value) if name in PROSE or ISO_ACCOUNT.match(value) else value)


def month_name(month: str) -> str:
    return f"{month_term(month).start:%B %Y}"


def when(moment: date | None) -> str:
    return f"{eastern(moment):%Y-%m-%d %H:%M}" if isinstance(moment, datetime) else readable(moment)


@cache
def _vocabulary() -> frozenset[str]:
    columns = (column for report in reports().values() for column in report.columns)
    names = (name for kind in action_types().values() for name in _names_in(kind.model_json_schema()))
    others = ("brought_forward", "holding_mw", "awaits_rerun")
    return frozenset({*event_types(), *CHARGE_KINDS, *columns, *names, *others})


def _names_in(schema: Any) -> Iterator[str]:
    if isinstance(schema, dict):
        yield from map(str, (*schema.get("properties", ()), *schema.get("enum", ())))
    for part in schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ():
        yield from _names_in(part)
