"""The files that `load_network` names: a case, and its points, interfaces, contingencies and monitored branches."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from domain.core.errors import Refused, require
from ledger.inputs.cases import CaseFile, Row
from ledger.inputs.matpower.case import read_case
from ledger.inputs.network_tables import TABLES, read_rows
from ledger.inputs.problems import Problems
from ledger.inputs.psse.contingencies import read_contingencies
from ledger.inputs.psse.monitored import read_monitored
from ledger.inputs.psse.raw import is_raw, read_raw
from ledger.inputs.psse.subsystems import Subsystems
from ledger.inputs.uploads import Upload

NETWORK_FILES = ("case", "points", "interfaces", "contingencies", "monitored", "subsystems")
PSSE_STATEMENT = re.compile(rb"^\s*(?:CONTINGENCY +[^\s,;|]+\s+(?:OPEN|TRIP|DISCONNECT) |MONITOR \w+ )", re.I | re.M)


def with_network_files(
    action: Mapping[str, object], open_file: Callable[[str], Upload], notes: list[str]
) -> dict[str, object]:
    """The action, with the content of each file in place of its name."""
    filled, problems = dict(action), Problems()
    files: dict[str, Upload] = {}
    for field in NETWORK_FILES:
        value = action.get(field)
        if field == "contingencies" and isinstance(value, str) and value.lower() in ("all", "none"):
            filled[field] = value.lower()
        elif isinstance(value, str | Path):
            with problems.gathering():
                files[field] = open_file(str(value))
    in_psse_syntax = {field: file for field, file in files.items() if field in TABLES and _is_psse(file)}
    for field in TABLES:
        if field in files and field not in in_psse_syntax:
            with problems.gathering():
                filled[field] = read_rows(field, files[field], notes)
    case = None
    if "case" in files:
        with problems.gathering():
            case = read_case_file(files["case"], notes)
    problems.refuse_if_any()

    if case is None:
        require(not in_psse_syntax, "a .con or .mon file needs the case to be a file too")
        return filled
    filled |= {"case": case.case, "labels": action.get("labels") or case.labels}
    subsystems = Subsystems(case)
    if "subsystems" in files:
        subsystems.read(files["subsystems"])
        del filled["subsystems"]
    _add_psse_files(filled, in_psse_syntax, subsystems, notes)
    if case.interfaces:
        _add_interfaces_of_case(filled, case.interfaces, files["case"].name, notes)
    return filled


def read_case_file(upload: Upload, notes: list[str]) -> CaseFile:
    if upload.name.lower().endswith(".sav"):
        raise Refused(f"{upload.name}: PSS/E's saved cases are not supported; write the case out as RAW")
    return read_raw(upload, notes) if is_raw(upload) else read_case(upload, notes)


def _is_psse(upload: Upload) -> bool:
    return upload.name.lower().endswith((".con", ".mon")) or PSSE_STATEMENT.search(upload.content[:10_000]) is not None


def _add_psse_files(
    filled: dict[str, object], files: Mapping[str, Upload], subsystems: Subsystems, notes: list[str]
) -> None:
    if "contingencies" in files:
        filled["contingencies"] = read_contingencies(files["contingencies"], subsystems, notes)
    if "interfaces" in files:
        monitored = read_monitored(files["interfaces"], subsystems, notes)
        filled["interfaces"] = monitored.interfaces
        if monitored.branches and filled.get("monitored") is None:
            name = files["interfaces"].name
            notes.append(f"{name}: every branch keeps its limit; to keep only those it lists, name it in `monitored`")
    if "monitored" in files:
        monitored = read_monitored(files["monitored"], subsystems, notes)
        filled["monitored"] = monitored.branches
        others = filled.get("interfaces") or []
        if isinstance(others, list | tuple) and others != monitored.interfaces:
            filled["interfaces"] = [*others, *monitored.interfaces]


def _add_interfaces_of_case(filled: dict[str, object], rows: Sequence[Row], name: str, notes: list[str]) -> None:
    if filled.get("interfaces") is None:
        filled["interfaces"] = rows
        notes.append(f"{name}: the case's own interface limits apply; to leave them out, write `interfaces: []`")
    else:
        notes.append(f"{name}: left out the case's own interface limits, because `interfaces` is given")
