"""What users may ask of Day-Ahead prices and the monthly settlement."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from domain.core.api import Action, Day, Input, Mend, Month, Name, Reason

Units = Annotated[int, Field(ge=-(10**15), le=10**15)]


class PointPrices(Input):
    point: Name | None = None
    ptid: Name | None = None
    congestion: list[Units | None]
    losses: list[Units | None] = []


class RecordPrices(Action):
    """Record a day's prices (what `import prices` does), as dollars x 10^decimals in the tariff's sign."""

    mend = Mend(
        ("record_prices", "withdraw_prices"),
        "Import the right prices with `--correct REASON`. Withdraw those of a day or point that has none.",
    )

    action: Literal["record_prices"] = "record_prices"
    day: Day
    decimals: Annotated[int, Field(ge=0, le=12)]
    points: Sequence[PointPrices]
    source: Name
    digest: Name
    correct: Reason | None = None


class WithdrawPrices(Action):
    """Take back the Day-Ahead prices from `start` to `end`, or only those of some `points`. They are then missing."""

    mend = Mend(("record_prices",), "Import the prices again, with `--again`.")

    action: Literal["withdraw_prices"] = "withdraw_prices"
    start: Day
    end: Day | None = None
    points: list[Name] = []
    reason: Reason


class SettleMonth(Action):
    """Post a month's Congestion Rents and outage charges. A resettlement posts only the differences."""

    mend = Mend(("settle_month",), "A settlement posts only what is owed, so mend its inputs and settle again.")
    repeatable = True

    action: Literal["settle_month"] = "settle_month"
    month: Month
    reason: Reason | None = None
    dispute: Name | None = None
