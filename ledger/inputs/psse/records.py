"""Splits a RAW file into its sections and records."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from domain.core.errors import Refused
from ledger.inputs import limits
from ledger.inputs.problems import quoted

# Fields are parted by a comma or by blanks, and a slash outside quotes begins a comment.
FIELD = re.compile(r"""\s*(?:'(.*?)'(?=\s*(?:[,/]|$)|\s)|"([^"]*)"|([^\s,/]*))\s*(,?)""")
NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d{1,3})?", re.ASCII | re.IGNORECASE)


class Record(NamedTuple):
    """One line of data. A field that is blank or absent takes the default that PSS/E gives it."""

    place: str
    fields: list[str]
    comment: str

    def text(self, index: int, default: str = "") -> str:
        return (self.fields[index] if index < len(self.fields) else "") or default

    def number(self, index: int, name: str, default: float | None = None) -> float:
        text = self.text(index)
        if not text and default is not None:
            return default
        value = float(text.upper().replace("D", "E")) if NUMBER.fullmatch(text) else math.nan
        if not abs(value) < 10**limits.WHOLE_DIGITS.most:
            raise self.refusal(f"{name} is {quoted(text)}, which is not a number" if text else f"{name} is missing")
        return value

    def whole(self, index: int, name: str, default: int | None = None) -> int:
        value = self.number(index, name, default)
        if value != int(value):
            raise self.refusal(f"{name} is {value:g}, which is not a whole number")
        return int(value)

    def code(self, index: int, name: str, choices: range, default: int = 1) -> int:
        value = self.whole(index, name, default)
        if value not in choices:
            raise self.refusal(f"{name} is {value}, and must be from {choices[0]} to {choices[-1]}")
        return value

    def refusal(self, problem: str) -> Refused:
        return Refused(f"{self.place}: {problem}")


class RawFile:
    """The lines of a RAW file, read from the top. Sections have no headings: each ends at a line that holds 0."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if not _is_heading(line)]
        while lines and not lines[0][1].strip():
            del lines[0]
        if not lines:
            raise Refused(f"{name}: the file holds no data")
        self.identification = self._record(*lines[0])
        # Two lines of free text follow the identification.
        self._lines = [(number, line) for number, line in reversed(lines[3:]) if line.strip()]
        self.last_comment = ""
        """The comment on the line that ended the last section."""
        self._quit = False

    def section(self, what: str, required: bool = False) -> Iterator[Record]:
        """The first line of each record. "Q" ends the data, and leaves all later sections empty."""
        while not self._quit and (self._lines or required):
            record = self.next_line(what)
            self._quit = record.text(0).upper() == "Q"
            if self._quit or record.text(0) == "0":
                self.last_comment = record.comment.upper()
                return
            if record.fields:
                yield record

    def next_line(self, what: str) -> Record:
        if not self._lines:
            raise Refused(f"{self.name}: the file ends within the {what} data, so it may be cut short")
        return self._record(*self._lines.pop())

    def starts_with_a_bus(self) -> bool:
        return bool(self._lines) and re.match(r"\s*[1-9]", self._lines[-1][1]) is not None

    def _record(self, number: int, line: str) -> Record:
        fields, at = [], 0
        while field := FIELD.match(line, at):
            single, double, bare, comma = field.groups()
            at = field.end()
            if bare == "" and not comma:
                break
            fields.append((single or double or bare or "").strip())
        return Record(f"{self.name}, line {number}", fields, line[at:])


def _is_heading(line: str) -> bool:
    return line.lstrip().startswith("@!")
