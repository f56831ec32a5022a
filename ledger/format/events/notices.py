"""The stored events of what the ISO posts."""

from datetime import date
from decimal import Decimal
from typing import Literal

from ledger.format.events.core import Event, Fields
from ledger.format.lots import Hours


class OwnerNotified(Event):
    auction: str
    round: str
    participant: str
    cause: Literal["inaccurate", "wrong_procedure"]
    text: str
    layout = {"own": "auction round participant cause text"}


class NoticeItem(Fields):
    element: str
    start: date | None = None
    end: date | None = None
    hours: Hours = "all"
    value: Decimal | None = None
    note: str | None = None


class NoticePosted(Event):
    notice: str
    number: int
    kind: Literal[
        "transfer_capability",
        "interface_flows",
        "constrained_hours",
        "outage_schedule",
        "study_results",
        "dispute_procedure",
        "general",
    ]
    text: str
    auction: str | None = None
    items: tuple[NoticeItem, ...] = ()
    layout = {"announced": "notice number kind text auction items"}
