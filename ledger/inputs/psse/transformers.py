"""Turns PSS/E's transformers, in any of their unit codes, into branches of a DC power flow."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ledger.inputs.psse.records import RawFile, Record
from solver.api import Branch

RATIO_IN_KV, RATIO_OF_WINDING_KV = 2, 3
ON_SYSTEM_BASE, AS_LOAD_LOSS = 1, 3
PHASE_SHIFTING_MODES = (3, 5)
# For each value of STAT, the windings that are in service.
WINDINGS_IN_SERVICE = {0: (), 1: (1, 2, 3), 2: (1, 3), 3: (1, 2), 4: (2, 3)}

CorrectionTable = Sequence[tuple[float, complex]]
"""The factor on a transformer's impedance at each tap ratio or phase shift."""


class Transformer(NamedTuple):
    first: Record
    impedances: Record
    windings: list[Record]

    @classmethod
    def starting_with(cls, first: Record, raw: RawFile) -> "Transformer":
        count = 3 if first.whole(2, "K", 0) else 2
        return cls(first, raw.next_line("transformer"), [raw.next_line("transformer") for _ in range(count)])

    @property
    def buses(self) -> list[int]:
        return [abs(self.first.whole(index, name)) for index, name in enumerate("IJK"[: len(self.windings)])]

    @property
    def circuit(self) -> str:
        return self.first.text(3, "1")


class Converter(NamedTuple):
    version: int
    base_mva: float
    base_kv: Mapping[int, float]
    tables: Mapping[int, CorrectionTable]

    def two_winding(self, transformer: Transformer) -> Branch:
        """PSS/E has a ratio on each side of the impedance. The second is moved across it, which scales it."""
        start, end = transformer.buses
        first_ratio, second_ratio = self._ratio(transformer, 0), self._ratio(transformer, 1)
        impedance = self._impedance(transformer, 0) * self._correction(transformer, 0)
        in_service = transformer.first.code(11, "STAT", range(2)) == 1
        reactance, tap = impedance.imag * second_ratio**2, first_ratio / second_ratio
        return _branch(transformer.windings[0], start, end, reactance, tap, in_service)

    def three_winding(self, transformer: Transformer, star_bus: int) -> list[Branch]:
        """The impedances are measured between pairs of windings. Each winding's own is found from those."""
        one_two, two_three, three_one = (self._impedance(transformer, pair) for pair in range(3))
        half_sum = (one_two + two_three + three_one) / 2
        own = half_sum - two_three, half_sum - three_one, half_sum - one_two
        corrections = [self._correction(transformer, index) for index in range(3)]
        if transformer.first.whole(21, "ZCOD", 0) and corrections != [1, 1, 1]:
            raise transformer.first.refusal("impedance correction between buses (ZCOD 1) is not supported")
        in_service = WINDINGS_IN_SERVICE[transformer.first.code(11, "STAT", range(5))]
        branches = []
        for index, (bus, winding) in enumerate(zip(transformer.buses, transformer.windings, strict=True)):
            reactance = round((own[index] * corrections[index]).imag, 12)
            tap = self._ratio(transformer, index)
            branches.append(_branch(winding, bus, star_bus, reactance, tap, index + 1 in in_service))
        return branches

    def _ratio(self, transformer: Transformer, index: int) -> float:
        """A winding's voltage, per unit of its bus's."""
        winding, bus = transformer.windings[index], transformer.buses[index]
        code, bus_kv = transformer.first.code(4, "CW", range(1, 4)), self.base_kv[bus]
        ratio = winding.number(0, "WINDV", bus_kv if code == RATIO_IN_KV else 1)
        nominal_kv = winding.number(1, "NOMV", 0)
        if code == RATIO_IN_KV or (code == RATIO_OF_WINDING_KV and nominal_kv):
            if bus_kv <= 0:
                raise winding.refusal(f"CW is {code}, which needs the base voltage of bus {bus}")
            ratio = ratio / bus_kv if code == RATIO_IN_KV else ratio * nominal_kv / bus_kv
        if ratio < 1e-6:
            raise winding.refusal("the winding's ratio must be more than zero")
        return ratio

    def _impedance(self, transformer: Transformer, pair: int) -> complex:
        """The impedance between two windings, per unit on the system's base."""
        record, code = transformer.impedances, transformer.first.code(5, "CZ", range(1, 4))
        resistance, reactance = record.number(3 * pair, "R", 0), record.number(3 * pair + 1, "X")
        if code == ON_SYSTEM_BASE:
            return complex(resistance, reactance)
        winding_mva = record.number(3 * pair + 2, "SBASE", self.base_mva)
        if winding_mva < 1e-6:
            raise record.refusal(f"CZ is {code}, which needs the windings' base MVA")
        if code == AS_LOAD_LOSS:
            loss_watts, magnitude = resistance, reactance
            resistance = loss_watts / 1e6 / winding_mva
            if abs(resistance) > abs(magnitude):
                raise record.refusal("the load loss is more than the whole impedance allows")
            reactance = math.copysign(math.sqrt(magnitude**2 - resistance**2), magnitude)
        return complex(resistance, reactance) * self.base_mva / winding_mva

    def _correction(self, transformer: Transformer, index: int) -> complex:
        winding = transformer.windings[index]
        # Version 34 has twelve ratings in place of three, and version 35 adds a node before the table's number.
        mode_field, table_field = {34: (15, 22), 35: (15, 23)}.get(self.version, (6, 13))
        number = winding.whole(table_field, "TAB", 0)
        if not number:
            return 1
        if number not in self.tables:
            raise winding.refusal(f"the impedance correction table {number} is not in the file")
        shifts_phase = abs(winding.whole(mode_field, "COD", 0)) in PHASE_SHIFTING_MODES
        setting = winding.number(2, "ANG", 0) if shifts_phase else self._ratio(transformer, index)
        return _interpolated(self.tables[number], setting)


def correction_tables(raw: RawFile, version: int) -> dict[int, CorrectionTable]:
    """From version 34 the factors are complex, and a table runs over several lines until a point of zeros."""
    tables: dict[int, CorrectionTable] = {}
    width = 3 if version >= 34 else 2
    for record in raw.section("impedance correction"):
        values = _numbers(record)[1:]
        while width == 3 and values[-3:] != [0, 0, 0] and len(values) % 18 == 0:
            values += _numbers(raw.next_line("impedance correction"))
        if len(values) % width:
            raise record.refusal("the impedance correction table has an incomplete point")
        points = [(values[at], complex(*values[at + 1 : at + width])) for at in range(0, len(values), width)]
        if points := [(setting, factor) for setting, factor in points if factor]:
            tables[record.whole(0, "I")] = sorted(points, key=lambda point: point[0])
    return tables


def _numbers(record: Record) -> list[float]:
    return [record.number(index, "a value", 0) for index in range(len(record.fields))]


def _interpolated(table: CorrectionTable, setting: float) -> complex:
    """Beyond its ends, a table keeps its last factor."""
    below = [point for point in table if point[0] <= setting]
    above = [point for point in table if point[0] > setting]
    if not below or not above:
        return above[0][1] if above else below[-1][1]
    (low, low_factor), (high, high_factor) = below[-1], above[0]
    return low_factor + (high_factor - low_factor) * (setting - low) / (high - low)


def _branch(winding: Record, start: int, end: int, reactance: float, tap: float, in_service: bool) -> Branch:
    normal_mw, emergency_mw = winding.number(3, "RATA", 0), winding.number(5, "RATC", 0)
    return Branch(start, end, reactance, normal_mw, emergency_mw, tap, winding.number(2, "ANG", 0), in_service)
