"""The notices that the ISO has given."""

from datetime import date
from decimal import Decimal
from typing import Literal

from domain.core.api import INPUT, Event, Hours, Value

Cause = Literal["inaccurate", "wrong_procedure"]


class OwnerNotified(Event):
    made_again_as = INPUT
    mended_by = ("notify_owners",)

    auction: str
    round: str
    participant: str
    cause: Cause
    text: str

    def summary(self) -> str:
        fault = "was inaccurate" if self.cause == "inaccurate" else "did not follow the procedure"
        return f"{self.participant} was told that the power flow of {self.auction} round {self.round} {fault}"


NoticeKind = Literal[
    "transfer_capability",
    "interface_flows",
    "constrained_hours",
    "outage_schedule",
    "study_results",
    "dispute_procedure",
    "general",
]


class Item(Value):
    element: str
    start: date | None = None
    end: date | None = None
    hours: Hours = "all"
    value: Decimal | None = None
    note: str | None = None


class NoticePosted(Event):
    made_again_as = INPUT
    ref_field = "notice"
    mended_by = ("post_notice",)

    notice: str
    number: int
    """This is the notice's version, from 1."""
    kind: NoticeKind
    text: str
    auction: str | None = None
    items: tuple[Item, ...] = ()

    def summary(self) -> str:
        return f"Notice {self.notice} ({self.kind}), version {self.number}: {self.text}"
