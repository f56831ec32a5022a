"""Reads the tables of a `.m` case, and refuses any statement that could change them."""

import math
import re
from collections.abc import Iterator

from domain.core.errors import Refused
from ledger.files.matpower.tables import FIELDS, Row, Tables
from ledger.files.problems import Problems, quoted

# A quote straight after a value is MATLAB's transpose, not the start of a string.
NOT_CODE = re.compile(r"""(?<![\w\])}.'])'(?:[^'\n]|'')*'|"[^"\n]*"|[%#].*|\.\.\..*\n?""")
CONTINUED = "\v"
BRACKET_OR_END = re.compile(r"[\[\](){};,\n]")
BRACKET = re.compile(r"[\[\](){}]")
ASSIGNMENT = re.compile(r"([^=]*[^=<>~!])=(?!=)(.*)", re.DOTALL)
FUNCTION = re.compile(r"function\b\s*(?:\[?\s*(\w+)\s*\]?\s*=)?")
HARMLESS = re.compile(r"end|endfunction|define_constants|clc|(?:disp|fprintf|warning)\s*\(.*", re.DOTALL)
CONTROL = re.compile(r"(?:if|for|parfor|while|switch|try|do)\b|.*\b(?:eval\w*|assignin)\b", re.DOTALL)
NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?|inf)", re.ASCII | re.IGNORECASE)


def script_tables(name: str, text: str) -> Tables:
    tables: Tables = {}
    problems = Problems()
    struct = None
    for line, statement in _statements(name, _code(text)):
        if function := FUNCTION.match(statement):
            if struct:
                break
            struct = function[1] or "mpc"
            continue
        if statement == "return":
            break
        assignment = None if CONTROL.match(statement[:200]) else ASSIGNMENT.match(statement)
        field = _field_assigned(assignment[1], struct or "mpc") if assignment else None
        if field == "" or (not assignment and HARMLESS.fullmatch(statement)):
            continue
        if assignment and field and field not in tables and (body := _literal(assignment[2])) is not None:
            first_line = line + _line_ends(statement[: statement.rindex(body)])
            tables[field] = list(_rows(name, field, body, first_line, problems))
        else:
            problems.add(
                f"{name}, line {line}: the statement {quoted(' '.join(statement[:200].split()))} may change the "
                "case's tables, and a case is read, never run; run it in MATPOWER and write it out with savecase"
            )
    problems.refuse_if_any()
    return tables


def _code(text: str) -> str:
    """The text without its comments and the content of its strings. Every line keeps its number."""
    lines, depth = [], 0
    for line in text.replace(CONTINUED, " ").split("\n"):
        depth += line.strip() in ("%{", "#{")
        lines.append("" if depth else line)
        depth -= depth > 0 and line.strip() in ("%}", "#}")
    return NOT_CODE.sub(lambda found: {".": CONTINUED, "%": "", "#": ""}.get(found[0][0], "''"), "\n".join(lines))


def _line_ends(code: str) -> int:
    return code.count("\n") + code.count(CONTINUED)


def _statements(name: str, code: str) -> Iterator[tuple[int, str]]:
    code += "\n"
    start, at, depth, line = 0, 0, 0, 1
    while found := (BRACKET if depth else BRACKET_OR_END).search(code, at):
        at = found.end()
        depth += (found[0] in "[({") - (found[0] in "])}")
        if depth < 0:
            raise Refused(f"{name}, line {line + _line_ends(code[start:at])}: {found[0]!r} closes nothing")
        if found[0] in ";,\n":
            if statement := code[start : at - 1].strip():
                yield line, statement
            line += _line_ends(code[start:at])
            start = at
    if depth:
        raise Refused(f"{name}, line {line}: a bracket is never closed; the file may be cut short")


def _field_assigned(target: str, struct: str) -> str | None:
    """The table that is set whole; "" if the target is none of ours; None if one of ours may change in part."""
    target = "".join(target.split())
    # Version 1 of the format has plain variables in place of a structure.
    if (field := target.removeprefix(f"{struct}.")) in FIELDS:
        return field
    ours = "|".join(FIELDS)
    return None if re.search(rf"(?:^|[\[,])(?:{struct}\b(?!\.\w)|(?:{struct}\.)?(?:{ours})\b)", target) else ""


def _literal(value: str) -> str | None:
    value = value.strip()
    if NUMBER.fullmatch(value):
        return value
    return value[1:-1] if value[:1] + value[-1:] == "[]" and not re.search(r"[\[\]:']", value[1:-1]) else None


def _rows(name: str, field: str, body: str, line: int, problems: Problems) -> Iterator[Row]:
    count = 0
    for text in body.split("\n"):
        for part in text.split(";"):
            if not (cells := part.replace(",", " ").split()):
                continue
            count += 1
            place = f"{name}, line {line}, {field} row {count}"
            values = [float(cell.lower().replace("d", "e")) if NUMBER.fullmatch(cell) else math.nan for cell in cells]
            # Spaces around an operator would shift every later column.
            if any(cell[-1] in "+-*/^(" or cell[0] in "*/^)" for cell in cells):
                problems.add(f"{place}: holds arithmetic; write plain numbers")
            yield Row(place, values)
        line += 1 + text.count(CONTINUED)
