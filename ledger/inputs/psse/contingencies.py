"""Reads a `.con` file as the branches that each contingency opens."""

import re
from collections.abc import Iterator

from domain.core.errors import counted, require
from ledger.inputs.cases import Row
from ledger.inputs.problems import Problems, quoted
from ledger.inputs.psse.statements import Statement, block, statements_in
from ledger.inputs.psse.subsystems import Subsystems
from ledger.inputs.uploads import Upload

OPENS_BRANCH = re.compile(r"(OPEN|TRIP|DISCONNECT) (BRANCH|LINE|THREEWINDING) ")
OPENS_BUS = re.compile(r"(OPEN|TRIP|DISCONNECT) BUS (\d{1,9})", re.ASCII)
EACH_BRANCH = re.compile(r"SINGLE (BRANCH|LINE|TIE) (IN|FROM) ")
# The injections of a feasibility test are the TCCs, so a case's own generation and load take no part in it.
CHANGES_INJECTION = re.compile(
    r"(REMOVE|TRIP|ADD|SINGLE|DOUBLE) (MACHINE|UNIT|LOAD|SHUNT|SWSHUNT)\b.*"
    r"|(SET|CHANGE|ALTER|MODIFY|INCREASE|RAISE|DECREASE|REDUCE) BUS \d+ (LOAD|GENERATION|SHUNT)\b.*"
    r"|MOVE .* (LOAD|GENERATION|SHUNT) FROM .*|DEFAULT DISPATCH.*"
)


def read_contingencies(upload: Upload, subsystems: Subsystems, notes: list[str]) -> list[Row]:
    reader = _Reader(subsystems)
    statements = statements_in(upload)
    for statement in statements:
        with reader.problems.gathering():
            reader.read(statement, statements)
    reader.problems.refuse_if_any()
    if reader.passed_over:
        first, count = reader.passed_over[0], counted(len(reader.passed_over), "statement")
        notes.append(f"{first.place}: left out {count} on generation, load or shunts, of which {first} is the first")
    outages = reader.outages()
    if empty := [quoted(name) for name, (_, lost) in outages.items() if not lost]:
        count = counted(len(empty), "contingency", "contingencies")
        notes.append(f"{upload.name}: left out {count} with no branch to open: {', '.join(empty[:5])}")
    rows: list[Row] = [
        {"contingency": name, "branch": number, "place": place}
        for name, (place, lost) in outages.items()
        for number in lost
    ]
    require(rows, f"{upload.name}: no contingency opens a branch; for none, write `contingencies: none`")
    return rows


class _Reader:
    def __init__(self, subsystems: Subsystems) -> None:
        self._subsystems, self._case = subsystems, subsystems.case
        self._named: dict[str, tuple[str, list[int]]] = {}
        self._automatic: list[tuple[str, list[int]]] = []
        self._skipped: set[int] = set()
        self.passed_over: list[Statement] = []
        self.problems = Problems()

    def read(self, statement: Statement, rest: Iterator[Statement]) -> None:
        if statement.text.startswith("CONTINGENCY "):
            self._contingency(statement, rest)
        elif EACH_BRANCH.match(statement.text):
            self._automatic += [(statement.place, lost) for lost in self._subsystems.chosen(statement.after(1))]
        elif statement.text == "SKIP":
            for line in block(statement, rest):
                self._skipped.update(each.number for each in line.branches(self._case.names))
        elif statement.text not in ("END", "BUSNUMBERS"):
            self._pass_over(statement, rest)

    def outages(self) -> dict[str, tuple[str, list[int]]]:
        """Each contingency's place and branches. One that a SINGLE statement makes is named for its first branch."""
        outages = dict(self._named)
        for place, lost in self._automatic:
            if self._skipped.isdisjoint(lost) and any(self._case.case.branches[each - 1].in_service for each in lost):
                name = f"branch {lost[0]}" if len(lost) == 1 else f"branches {lost[0]} to {lost[-1]}"
                outages.setdefault(name, (place, lost))
        return outages

    def _contingency(self, opening: Statement, rest: Iterator[Statement]) -> None:
        name = " ".join(opening.words[1:])
        lost: list[int] = []
        for statement in rest:
            if statement.text == "END":
                if self._named.setdefault(name, (opening.place, lost))[1] != lost:
                    raise opening.refusal(f"an earlier contingency is also named {quoted(name)}")
                return
            with self.problems.gathering():
                lost += self._opened_by(statement, rest)
        raise opening.refusal(f"{opening} has no END, so the file may be cut short")

    def _opened_by(self, statement: Statement, rest: Iterator[Statement]) -> list[int]:
        if OPENS_BRANCH.match(statement.text):
            numbers = [each.number for each in statement.after(2).branches(self._case.names)]
            # THREEWINDING AT BUS opens only the winding at that bus.
            return numbers[:1] if statement.words[1].upper() == "THREEWINDING" else numbers
        if bus := OPENS_BUS.fullmatch(statement.text):
            if int(bus[2]) not in self._case.case.buses:
                raise statement.refusal(f"unknown bus {bus[2]}")
            branches = enumerate(self._case.case.branches, 1)
            return [number for number, branch in branches if int(bus[2]) in (branch.from_bus, branch.to_bus)]
        if statement.text.startswith("CONTINGENCY "):
            raise statement.refusal("the contingency before this one has no END")
        self._pass_over(statement, rest)
        return []

    def _pass_over(self, statement: Statement, rest: Iterator[Statement]) -> None:
        if not CHANGES_INJECTION.fullmatch(statement.text):
            raise statement.unsupported()
        self.passed_over.append(statement)
        if "DISPATCH" in statement.text.split():
            block(statement, rest)
