"""Reads a RAW case, and keeps what the DC model uses. Whatever else could carry power is named in a note."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from domain.core.errors import counted, require
from domain.network.branches import Labels
from ledger.inputs.cases import ISOLATED, BusGroups, CaseFile, reference_bus
from ledger.inputs.problems import Problems
from ledger.inputs.psse.records import RawFile, Record
from ledger.inputs.psse.transformers import Converter, CorrectionTable, Transformer, correction_tables
from ledger.inputs.text import decode, printable
from ledger.inputs.uploads import Upload
from solver.api import Branch, Case

VERSIONS = range(32, 36)
IDENTIFICATION = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:@!.*\s+)*[01] *[, ] *[\d.]+ *[, ] *\d\d *[, /\r\n]")
# PSS/E takes a branch of up to this reactance for a tie with none.
TIE_REACTANCE = 0.0001
STAR_REACTANCE = 0.000001


class Bus(NamedTuple):
    name: str
    kind: int
    groups: BusGroups


class Element(NamedTuple):
    """A branch, with the line that it came from."""

    record: Record
    circuit: str
    branch: Branch


def is_raw(upload: Upload) -> bool:
    return upload.name.lower().endswith((".raw", ".rawx")) or IDENTIFICATION.match(upload.content[:2000]) is not None


def read_raw(upload: Upload, notes: list[str]) -> CaseFile:
    raw = RawFile(upload.name, decode(upload, [], fallback="latin-1"))
    version, base_mva = _identification(raw)
    if version >= 34 and not raw.starts_with_a_bus():
        _skip(raw, "system-wide")
    buses = _buses(raw)
    for section in ("load", "fixed shunt", "generator"):
        _skip(raw, section)
    elements = [_line(record, version) for record in raw.section("branch", required=True)]
    # Some programs leave this section out of version 34.
    if version >= 34 and "BEGIN TRANSFORMER" not in raw.last_comment:
        elements += map(_switch, raw.section("switching device", required=True))
    transformers = [Transformer.starting_with(first, raw) for first in raw.section("transformer", required=True)]
    tables = _later_sections(raw, version, notes)

    _require_known_buses(elements, transformers, buses)
    converter = Converter(version, base_mva, {number: bus.groups.kv for number, bus in buses.items()}, tables)
    star_buses: list[int] = []
    first_star_bus = 10 ** len(str(max(buses))) + 1
    for transformer in transformers:
        if len(transformer.windings) == 2:
            branches = [converter.two_winding(transformer)]
        else:
            star_buses.append(first_star_bus + len(star_buses))
            branches = converter.three_winding(transformer, star_buses[-1])
        elements += [Element(transformer.first, transformer.circuit, branch) for branch in branches]

    case = Case(
        base_mva=base_mva,
        buses=(*buses, *star_buses),
        reference_bus=reference_bus(raw.name, {number: bus.kind for number, bus in buses.items()}, notes),
        branches=tuple(_modelled(elements, buses, raw.name, notes)),
    )
    labels = Labels(
        bus_names={number: bus.name for number, bus in buses.items() if bus.name not in ("", str(number))},
        circuits=tuple(printable(element.circuit) for element in elements),
        star_buses=tuple(star_buses),
    )
    return CaseFile(case, labels, groups={number: bus.groups for number, bus in buses.items()})


def _identification(raw: RawFile) -> tuple[int, float]:
    record = raw.identification
    require(not record.text(0).startswith("{"), f"{raw.name}: RAWX is not supported; save the case as RAW")
    version = record.whole(2, "REV", 0)
    if version not in VERSIONS:
        found = f"is of version {version}" if version else "states no version"
        raise record.refusal(f"the case {found}; save it as RAW version {VERSIONS[0]} to {VERSIONS[-1]}")
    if record.whole(0, "IC", 0):
        raise record.refusal("IC is not 0, so the file holds changes to another case; save the whole case")
    base_mva = record.number(1, "SBASE", 100)
    if base_mva <= 0:
        raise record.refusal("SBASE must be more than zero")
    return version, base_mva


def _skip(raw: RawFile, section: str) -> None:
    for _ in raw.section(section, required=True):
        pass


def _buses(raw: RawFile) -> dict[int, Bus]:
    buses: dict[int, Bus] = {}
    for record in raw.section("bus", required=True):
        number = record.code(0, "the bus number", range(1, 10**7), 0)
        if number in buses:
            raise record.refusal(f"bus {number} is listed twice")
        area, zone, owner = record.whole(4, "AREA", 1), record.whole(5, "ZONE", 1), record.whole(6, "OWNER", 1)
        groups = BusGroups(area, zone, owner, record.number(2, "BASKV", 0))
        buses[number] = Bus(printable(record.text(1)), record.code(3, "IDE", range(1, 5)), groups)
    require(buses, f"{raw.name}: the case has no buses")
    return buses


def _line(record: Record, version: int) -> Element:
    # Version 34 puts a name before the ratings, and has twelve of them in place of three.
    ratings, status = (7, 23) if version >= 34 else (6, 13)
    return _element(record, reactance=4, ratings=ratings, in_service=record.code(status, "ST", range(2)) == 1)


def _switch(record: Record) -> Element:
    """A status of 2 means stuck closed."""
    return _element(record, reactance=3, ratings=4, in_service=record.code(16, "STAT", range(3)) > 0)


def _element(record: Record, reactance: int, ratings: int, in_service: bool) -> Element:
    # A negative bus number marks the metered end.
    start, end = abs(record.whole(0, "I")), abs(record.whole(1, "J"))
    normal_mw, emergency_mw = record.number(ratings, "RATEA", 0), record.number(ratings + 2, "RATEC", 0)
    branch = Branch(start, end, record.number(reactance, "X"), normal_mw, emergency_mw, in_service=in_service)
    return Element(record, record.text(2, "1"), branch)


def _later_sections(raw: RawFile, version: int, notes: list[str]) -> dict[int, CorrectionTable]:
    """Returns the impedance correction tables, which are all that the model takes from after the transformers."""

    def lines(section: str) -> list[Record]:
        return list(raw.section(section))

    lines("area")
    dc_lines = len(lines("two-terminal DC")) // 3 + len(lines("VSC DC")) // 3
    tables = correction_tables(raw, version)
    multi_terminal, groupings = lines("multi-terminal DC"), lines("multi-section line")
    for section in ("zone", "inter-area transfer", "owner"):
        lines(section)
    series_devices = [record for record in lines("FACTS") if record.text(2, "0") != "0"]
    lines("switched shunt")
    generic_devices = lines("GNE")
    if version >= 33:
        lines("induction machine")
    unsupported = {
        counted(dc_lines, "DC line"): dc_lines,
        "the multi-terminal DC lines": multi_terminal,
        counted(len(series_devices), "series FACTS device"): series_devices,
        "the GNE devices": generic_devices,
        "the groupings of multi-section lines (each section is a branch)": groupings,
        "the nodes and switches inside substations": version >= 34 and lines("substation"),
    }
    if named := [name for name, present in unsupported.items() if present]:
        notes.append(f"{raw.name}: left out what the DC model does not support: {', '.join(named)}")
    return tables


def _require_known_buses(elements: list[Element], transformers: list[Transformer], buses: dict[int, Bus]) -> None:
    ends = [(record, [branch.from_bus, branch.to_bus]) for record, _, branch in elements]
    ends += [(transformer.first, transformer.buses) for transformer in transformers]
    problems = Problems()
    for record, own in ends:
        for bus in own:
            if bus not in buses:
                problems.add(f"{record.place}: unknown bus {bus}")
    problems.refuse_if_any()


def _modelled(elements: list[Element], buses: dict[int, Bus], name: str, notes: list[str]) -> Iterator[Branch]:
    """Takes out the branches of isolated buses, and gives a small reactance to those that have none."""
    isolated = {number for number, bus in buses.items() if bus.kind == ISOLATED}
    ties = 0
    for record, _, branch in elements:
        if min(branch.rate_a_mw, branch.rate_c_mw) < 0:
            raise record.refusal("a rating is negative")
        if {branch.from_bus, branch.to_bus} & isolated:
            branch = branch._replace(in_service=False)
        if branch.reactance == 0:
            ties += branch.in_service
            branch = branch._replace(reactance=TIE_REACTANCE if branch.to_bus in buses else STAR_REACTANCE)
        yield branch
    if ties:
        notes.append(
            f"{name}: gave a reactance of at most {TIE_REACTANCE} to {counted(ties, 'branch', 'branches')} with none"
        )
