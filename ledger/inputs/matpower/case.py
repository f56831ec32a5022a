"""Checks a case's tables and keeps what the DC model uses."""

import math
from collections import Counter
from collections.abc import Iterator

from domain.core.errors import counted, require
from domain.network.branches import Labels
from ledger.inputs import limits
from ledger.inputs.cases import ISOLATED, REFERENCE, CaseFile, reference_bus
from ledger.inputs.matpower.binary import binary_tables
from ledger.inputs.matpower.script import script_tables
from ledger.inputs.matpower.tables import BRANCH_COLUMNS, BUS_COLUMNS, FIELDS, Row, Tables
from ledger.inputs.problems import Problems
from ledger.inputs.text import decode, printable
from ledger.inputs.uploads import Upload
from solver.api import Branch, Case

UNLIMITED_MW = 1e9


def read_case(upload: Upload, notes: list[str]) -> CaseFile:
    if upload.content.startswith(b"MATLAB") or upload.name.lower().endswith(".mat"):
        found = binary_tables(upload)
    else:
        found = script_tables(upload.name, decode(upload, [], fallback="latin-1"))
    tables = found.rows
    missing = [field for field in FIELDS if not tables.get(field)]
    require(not missing, f"{upload.name}: not a MATPOWER case: it has no {' or '.join(missing)}")
    base = [value for row in tables["baseMVA"] for value in row.values]
    require(len(base) == 1 and 0 < base[0] < math.inf, f"{upload.name}: baseMVA must be one positive number")

    problems = Problems()
    types = _bus_types(tables["bus"], problems)
    problems.refuse_if_any()
    with problems.gathering():
        reference = reference_bus(upload.name, types, notes)
    branches = tuple(_branches(tables["branch"], types, problems))
    problems.refuse_if_any()
    case = Case(base_mva=base[0], buses=tuple(types), reference_bus=reference, branches=branches)
    names = dict(zip(types, map(printable, found.bus_names), strict=True)) if len(found.bus_names) == len(types) else {}
    labels = Labels(bus_names={bus: name for bus, name in names.items() if name not in ("", str(bus))})
    if tables.get("dcline") or "dcline" in found.computed:
        lines = counted(len(tables["dcline"]), "DC line") if tables.get("dcline") else "the DC lines"
        notes.append(f"{upload.name}: left out what the DC model does not support: {lines}")
    return CaseFile(case, labels, _interfaces(upload.name, found, notes))


def _interfaces(name: str, found: Tables, notes: list[str]) -> list[dict[str, object]]:
    """`if.map` lists each interface's branches, with a minus for those that run against it. `if.lims` limits them."""
    members, bounds = found.rows.get("if.map", []), found.rows.get("if.lims", [])
    shapes = [(row, 2) for row in members] + [(row, 3) for row in bounds]
    is_plain = all(len(row.values) == width and not any(map(math.isnan, row.values)) for row, width in shapes)
    if not is_plain or found.computed - {"dcline"}:
        notes.append(f"{name}: left out the interface limits in mpc.if, which are not plain tables of numbers")
        return []
    limits_of = {number: (low, high) for _, (number, low, high) in bounds}
    if unlimited := sorted({row.values[0] for row in members} - limits_of.keys()):
        notes.append(f"{name}: left out the interfaces with no limits: {', '.join(f'{each:g}' for each in unlimited)}")
    rows: list[dict[str, object]] = []
    for place, (number, branch) in members:
        if number in limits_of:
            low, high = (max(-UNLIMITED_MW, min(UNLIMITED_MW, mw)) for mw in limits_of[number])
            member = {"interface": f"{number:g}", "branch": abs(branch), "direction": math.copysign(1, branch)}
            rows.append({**member, "min_mw": low, "max_mw": high, "place": place})
    return rows


def _picked(rows: list[Row], columns: dict[str, int], problems: Problems) -> Iterator[Row]:
    """The wanted columns of each sound row."""
    width = Counter(len(row.values) for row in rows).most_common(1)[0][0]
    needed = max(columns.values()) + 1
    require(width >= needed, f"{rows[0].place}: the table has {width} columns, and needs at least {needed}")
    for place, values in rows:
        if len(values) != width:
            problems.add(f"{place}: has {len(values)} values, but the other rows have {width}")
            continue
        picked = {name: values[at] for name, at in columns.items()}
        picked |= {name: 0 for name, value in picked.items() if name.startswith("RATE") and value == math.inf}
        if bad := [name for name, value in picked.items() if not abs(value) < 10**limits.WHOLE_DIGITS.most]:
            problems.add(f"{place}: {bad[0]} is not a plain number within the limit of {limits.WHOLE_DIGITS}")
        else:
            yield Row(place, list(picked.values()))


def _bus_types(rows: list[Row], problems: Problems) -> dict[int, float]:
    types: dict[int, float] = {}
    for place, (bus, kind) in _picked(rows, BUS_COLUMNS, problems):
        if bus != int(bus) or bus < 0:
            problems.add(f"{place}: {bus:g} is not a bus number")
        elif int(bus) in types:
            problems.add(f"{place}: bus {int(bus)} is listed twice")
        elif kind not in (1, 2, REFERENCE, ISOLATED):
            problems.add(f"{place}: BUS_TYPE is {kind:g}, not 1, 2, 3 or 4")
        types[int(bus)] = kind
    return types


def _branches(rows: list[Row], types: dict[int, float], problems: Problems) -> Iterator[Branch]:
    for place, (start, end, reactance, rate_a, rate_c, tap, shift, status) in _picked(rows, BRANCH_COLUMNS, problems):
        if strangers := [bus for bus in (start, end) if bus not in types]:
            problems.add(f"{place}: unknown bus {strangers[0]:.15g}")
            continue
        # MATPOWER also takes out the branches of an isolated bus.
        in_service = status > 0 and ISOLATED not in (types[int(start)], types[int(end)])
        if in_service and reactance == 0:
            problems.add(f"{place}: zero reactance, which a DC power flow cannot model; give it a small one")
        if min(rate_a, rate_c, tap) < 0:
            problems.add(f"{place}: a rating or the tap ratio is negative")
        yield Branch(int(start), int(end), reactance, rate_a, rate_c, tap, shift, in_service)
