"""Reads a `.mon` file as interfaces and monitored branches."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from domain.core.errors import counted
from ledger.inputs.cases import Row
from ledger.inputs.problems import Problems, quoted
from ledger.inputs.psse.statements import Statement, block, statements_in
from ledger.inputs.psse.subsystems import Subsystems
from ledger.inputs.uploads import Upload

LIST_OF_BRANCHES = re.compile(r"BRANCHES|LINES")
ONE_BRANCH = re.compile(r"(BRANCH|LINE) FROM BUS ")
CHOSEN_BRANCHES = re.compile(r"(BRANCHES|LINES|TIES) (IN|FROM) ")
ALL_BRANCHES = re.compile(r"ALL (BRANCHES|LINES)")
RATING = re.compile(r"RATINGS? (\d{1,9}(?:\.\d*)?)(?: [\d.]+)*(?: MW)?", re.ASCII)


@dataclass
class Monitored:
    interfaces: list[Row] = field(default_factory=list)
    branches: list[Row] = field(default_factory=list)


def read_monitored(upload: Upload, subsystems: Subsystems, notes: list[str]) -> Monitored:
    monitored, problems, voltages = Monitored(), Problems(), 0
    statements = statements_in(upload)
    for line in statements:
        statement = _without_monitor(line)
        with problems.gathering():
            if statement.text.startswith("INTERFACE "):
                monitored.interfaces += _interface(statement, block(line, statements), subsystems, notes)
            elif statement.text.startswith("VOLTAGE "):
                voltages += 1
            elif statement.text not in ("END", "BUSNUMBERS"):
                numbers = _branches(statement, statements, subsystems)
                monitored.branches += [{"branch": number, "place": line.place} for number in numbers]
    problems.refuse_if_any()
    if voltages:
        notes.append(f"{upload.name}: left out {counted(voltages, 'statement')} on voltage, which a DC model lacks")
    return monitored


def _without_monitor(statement: Statement) -> Statement:
    return statement.after(1) if statement.text.startswith("MONITOR ") else statement


def _branches(statement: Statement, rest: Iterator[Statement], subsystems: Subsystems) -> list[int]:
    names = subsystems.case.names
    if LIST_OF_BRANCHES.fullmatch(statement.text):
        return [each.number for line in block(statement, rest) for each in line.branches(names)]
    if ONE_BRANCH.match(statement.text):
        return [each.number for each in statement.after(1).branches(names)]
    if CHOSEN_BRANCHES.match(statement.text):
        return [number for numbers in subsystems.chosen(statement) for number in numbers]
    if ALL_BRANCHES.fullmatch(statement.text):
        return [number for numbers, _ in subsystems.elements() for number in numbers]
    raise statement.unsupported()


def _interface(opening: Statement, lines: list[Statement], subsystems: Subsystems, notes: list[str]) -> list[Row]:
    """The first rating limits the flow in both directions. A branch's flow counts from the bus that is named first."""
    name, ratings = opening.words[1], opening.after(2)
    rating = RATING.fullmatch(ratings.text)
    if ratings.words and not rating:
        raise opening.unsupported()
    if not rating or not float(rating[1]) or not lines:
        notes.append(f"{opening.place}: left out the interface {quoted(name)}, which has no rating or no branch")
        return []
    rows: list[Row] = []
    for line in map(_without_monitor, lines):
        named = line.after(1) if ONE_BRANCH.match(line.text) else line
        number, sign = named.branches(subsystems.case.names)[0]
        limits = {"min_mw": -float(rating[1]), "max_mw": float(rating[1])}
        rows.append({"interface": name, "branch": number, "direction": sign, **limits, "place": line.place})
    return rows
