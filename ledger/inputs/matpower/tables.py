"""The parts of a case that a DC power flow needs, and those that must at least be named."""

from dataclasses import dataclass, field
from typing import NamedTuple

FIELDS = ("baseMVA", "bus", "branch")
OPTIONAL_FIELDS = ("if.map", "if.lims", "dcline")
BUS_COLUMNS = {"BUS_I": 0, "BUS_TYPE": 1}
BRANCH_COLUMNS = {"F_BUS": 0, "T_BUS": 1, "BR_X": 3, "RATE_A": 5, "RATE_C": 7, "TAP": 8, "SHIFT": 9, "BR_STATUS": 10}


class Row(NamedTuple):
    place: str
    values: list[float]
    """NaN stands for anything that is not a plain number."""


@dataclass
class Tables:
    rows: dict[str, list[Row]] = field(default_factory=dict)
    bus_names: list[str] = field(default_factory=list)
    computed: set[str] = field(default_factory=set)
    """The optional fields that the case sets by code, and that are therefore not read."""
