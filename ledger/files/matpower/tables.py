"""The parts of a case that a DC power flow needs."""

from typing import NamedTuple

FIELDS = ("baseMVA", "bus", "branch")


class Row(NamedTuple):
    place: str
    values: list[float]
    """NaN stands for anything that is not a plain number."""


Tables = dict[str, list[Row]]
