"""The lines of `.con`, `.mon` and `.sub` files, which share one way of writing words, comments and blocks."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from domain.core.errors import Refused
from domain.network.branches import BranchNames, Directed
from ledger.inputs.problems import quoted
from ledger.inputs.text import decode, printable
from ledger.inputs.uploads import Upload

WORD = re.compile(r"""'(.*?)'(?=[\s,]|$)|"(.*?)"|(/.*)|([^\s,]+)""")
COMMENT = re.compile(r"\s*(?:[/!#]|@!|COM\b|$)", re.IGNORECASE)
FILLERS = frozenset(["FROM", "TO", "AT", "BUS"])
CIRCUIT_WORDS = frozenset(["CIRCUIT", "CIRCUITS", "CKT"])


class Statement(NamedTuple):
    place: str
    words: list[str]

    def __str__(self) -> str:
        return quoted(" ".join(self.words))

    @property
    def text(self) -> str:
        """The words in capitals, for patterns to match."""
        return " ".join(self.words).upper()

    def after(self, count: int) -> "Statement":
        return Statement(self.place, self.words[count:])

    def refusal(self, problem: str) -> Refused:
        return Refused(f"{self.place}: {problem}")

    def unsupported(self) -> Refused:
        return self.refusal(f"the statement {self} is not supported")

    def branches(self, names: BranchNames) -> list[Directed]:
        """Reads "FROM BUS 1 TO BUS 2 CIRCUIT 1", or just "1 2 1". A third bus names a three-winding transformer."""
        words = [word.upper() for word in self.words]
        values = [word for word in words if word not in FILLERS | CIRCUIT_WORDS]
        ends_with_third_bus = len(values) == 3 and words[-2] in FILLERS
        has_circuit = len(values) > 2 and not ends_with_third_bus
        buses, circuit = (values[:-1], values[-1]) if has_circuit else (values, "1")
        if len(buses) not in (2, 3) or not all(re.fullmatch(r"-?\d{1,9}", bus, re.ASCII) for bus in buses):
            raise self.refusal(f"{self} does not name a branch by its bus numbers and circuit")
        try:
            return names.between([abs(int(bus)) for bus in buses], circuit)
        except Refused as refusal:
            raise refusal.prefixed(f"{self.place}: ") from None


def statements_in(upload: Upload) -> Iterator[Statement]:
    for number, line in enumerate(decode(upload, [], fallback="latin-1").split("\n"), 1):
        if not COMMENT.match(line):
            found = [word for word in WORD.finditer(line) if word[3] is None]
            if words := [printable(word[1] or word[2] or word[4] or "") for word in found]:
                yield Statement(f"{upload.name}, line {number}", words)


def block(opening: Statement, statements: Iterator[Statement]) -> list[Statement]:
    """The statements up to the next END."""
    inside: list[Statement] = []
    for statement in statements:
        if statement.text == "END":
            return inside
        inside.append(statement)
    raise opening.refusal(f"{opening} has no END, so the file may be cut short")
