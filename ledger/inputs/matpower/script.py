"""Reads the tables of a `.m` case, and refuses any statement that could change them."""

import math
import re
from collections.abc import Iterator

from domain.core.errors import Refused
from ledger.inputs.matpower.columns import sets_only_unread_columns
from ledger.inputs.matpower.tables import FIELDS, OPTIONAL_FIELDS, Row, Tables
from ledger.inputs.problems import Problems, quoted

# A quote straight after a value is MATLAB's transpose, not the start of a string.
NOT_CODE = re.compile(r"""(?<![\w\])}.'])'(?:[^'\n]|'')*'|"[^"\n]*"|[%#].*|\.\.\..*\n?""")
CONTINUED = "\v"
BRACKET_OR_END = re.compile(r"[\[\](){};,\n]")
BRACKET = re.compile(r"[\[\](){}]")
ASSIGNMENT = re.compile(r"((?:[=<>~!]=|[^=])++)=(.*)", re.DOTALL)
FUNCTION = re.compile(r"function\b\s*(?:\[?\s*(\w+)\s*\]?\s*=)?")
HARMLESS = re.compile(r"end|endfunction|define_constants|clc|(?:disp|fprintf|warning)\s*\(.*", re.DOTALL)
CONTROL = re.compile(r"(?:if|elseif|else|for|while|switch|case|otherwise|try|catch|endif|endfor|endwhile)\b(?!\.)")
LOOP_HEAD = re.compile(r"^for\s*\(?\s*\w+\s*=")
RUNS_TEXT = re.compile(r"\b(?:eval\w*|assignin)\b")
BUS_NAMES = re.compile(r"^\s*\w+\.bus_name\s*=\s*\{((?:'[^'\n]*+'|%.*+|[^}'%])*+)\}", re.MULTILINE)
QUOTED = re.compile(r"'((?:[^'\n]|'')*)'|%.*")
NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?|inf)", re.ASCII | re.IGNORECASE)


def script_tables(name: str, text: str) -> Tables:
    script = _Script(name)
    for line, statement in _statements(name, _code(text)):
        function = FUNCTION.match(statement)
        if (function and script.struct) or (statement == "return" and not script.has_control_flow):
            break
        if function:
            script.struct = function[1] or "mpc"
        elif not script.takes(line, statement):
            script.problems.add(
                f"{name}, line {line}: the statement {quoted(' '.join(statement[:200].split()))} may change the "
                "case's tables, and a case is read, never run; run it in MATPOWER and write it out with savecase"
            )
    script.problems.refuse_if_any()
    if names := BUS_NAMES.search(text):
        script.tables.bus_names = [
            each[1].replace("''", "'") for each in QUOTED.finditer(names[1]) if each[1] is not None
        ]
    return script.tables


class _Script:
    def __init__(self, name: str) -> None:
        self.name, self.tables, self.problems = name, Tables(), Problems()
        self.struct: str | None = None
        self.has_control_flow = False
        self._variables: set[str] = set()

    def takes(self, line: int, statement: str) -> bool:
        """Reads the statement if it sets a table. False if it may change one in any other way."""
        if RUNS_TEXT.search(statement[:200]):
            return False
        if CONTROL.match(statement):
            self.has_control_flow = True
            body = LOOP_HEAD.sub("", statement, count=1)
            return not ASSIGNMENT.match(body)
        assignment = ASSIGNMENT.match(statement)
        if not assignment:
            return HARMLESS.fullmatch(statement) is not None
        target, struct = " ".join(assignment[1].split()), self.struct or "mpc"
        # Version 1 of the format has plain variables in place of a structure.
        field = target.replace(" ", "").removeprefix(f"{struct}.")
        body_text = _literal(assignment[2])
        is_definition = field not in self.tables.rows and not self.has_control_flow
        if field in (*FIELDS, *OPTIONAL_FIELDS) and body_text is not None and is_definition:
            first_line = line + _line_ends(statement[: statement.rindex(body_text)])
            self.tables.rows[field] = list(_rows(self.name, field, body_text, first_line, self.problems))
            return True
        if optional := re.match(r"(if|dcline)\b", field):
            self.tables.computed.add(optional[1])
        if not _names_a_table(target.replace(" ", ""), struct):
            self._variables.add(field)
            return True
        return body_text != "" and sets_only_unread_columns(target.removeprefix(f"{struct}."), self._variables)


def _code(text: str) -> str:
    """The text without its comments and the content of its strings. Every line keeps its number."""
    lines, depth = [], 0
    for line in text.replace(CONTINUED, " ").split("\n"):
        depth += line.strip() in ("%{", "#{")
        lines.append("" if depth else line)
        depth -= depth > 0 and line.strip() in ("%}", "#}")
    return NOT_CODE.sub(_stand_in, "\n".join(lines))


def _stand_in(not_code: re.Match[str]) -> str:
    if not_code[0].startswith("..."):
        return CONTINUED
    return "" if not_code[0].startswith(("%", "#")) else "''"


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


def _names_a_table(target: str, struct: str) -> bool:
    """The target of an assignment holds the whole case, or one of the tables that are read."""
    whole_case, table = rf"{struct}\b(?!\.\w)", rf"(?:{struct}\.)?(?:{'|'.join(FIELDS)})\b"
    return re.search(rf"(?:^|[\[,])(?:{whole_case}|{table})", target) is not None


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
