"""Checks a case's tables and keeps what the DC model uses."""

import math
from collections import Counter
from collections.abc import Iterator

from domain.core.errors import require
from ledger.files import limits
from ledger.files.matpower.binary import binary_tables
from ledger.files.matpower.script import script_tables
from ledger.files.matpower.tables import FIELDS, Row
from ledger.files.problems import Problems
from ledger.files.text import decode
from ledger.files.uploads import Upload
from solver.api import Branch, Case

BUS_COLUMNS = {"BUS_I": 0, "BUS_TYPE": 1}
BRANCH_COLUMNS = {"F_BUS": 0, "T_BUS": 1, "BR_X": 3, "RATE_A": 5, "RATE_C": 7, "TAP": 8, "SHIFT": 9, "BR_STATUS": 10}
REFERENCE, ISOLATED = 3, 4


def read_case(upload: Upload, notes: list[str]) -> Case:
    if upload.content.startswith(b"MATLAB") or upload.name.lower().endswith(".mat"):
        tables = binary_tables(upload)
    else:
        # Only comments can be in another alphabet, so the code page does not matter.
        tables = script_tables(upload.name, decode(upload, [], "latin-1"))
    missing = [field for field in FIELDS if not tables.get(field)]
    require(not missing, f"{upload.name}: not a MATPOWER case: it has no {' or '.join(missing)}")
    base = [value for row in tables["baseMVA"] for value in row.values]
    require(len(base) == 1 and 0 < base[0] < math.inf, f"{upload.name}: baseMVA must be one positive number")

    problems = Problems()
    types = _bus_types(tables["bus"], problems)
    problems.refuse_if_any()
    references = [bus for bus, kind in types.items() if kind == REFERENCE]
    if not references:
        problems.add(f"{upload.name}: no bus has type 3, so there is no Reference Bus")
    elif len(references) > 1:
        notes.append(f"{upload.name}: {len(references)} buses have type 3; bus {references[0]} is the Reference Bus")
    branches = tuple(_branches(tables["branch"], types, problems))
    problems.refuse_if_any()
    return Case(base_mva=base[0], buses=tuple(types), reference_bus=references[0], branches=branches)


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
