"""What a user may say about a file beyond its content."""

from dataclasses import dataclass
from typing import Literal, get_args

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["month-first", "day-first", "year-first"]
CongestionSign = Literal["nyiso", "tariff"]


@dataclass(frozen=True)
class ImportOptions:
    auction: str | None = None
    round: str | None = None
    holder: str | None = None
    correct: str | None = None
    """The reason for changing what is already recorded."""

    # The rest settle what a file leaves ambiguous.
    encoding: str | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    sheet: str | None = None
    congestion_sign: CongestionSign | None = None
    time_zone: str | None = None

    replace: bool = False
    """An amended sheet of bids or holdings takes the place of the one recorded."""

    def __post_init__(self) -> None:
        # Every command loads this module, and checking a file must load nothing of the domain.
        from domain.core.errors import require

        for name, kind in (("decimal", DecimalMark), ("dates", DateOrder), ("congestion_sign", CongestionSign)):
            choices = get_args(kind)
            require(getattr(self, name) in (None, *choices), f"{name} must be {' or '.join(choices)}")
