"""The stored events of the second approver and the buyer's confirmation."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from ledger.format.events.core import Event, Fields
from ledger.format.lots import Hours


class ControlsSet(Event):
    second_approver: bool = False
    buyer_confirms: bool = False
    layout = {"announced": "second_approver buyer_confirms"}


class ProposalEvent(Event):
    proposal: str
    seller: str | None = None
    buyer: str | None = None


class ProposedFile(Fields):
    action_count: int
    name: str
    digest: str
    is_sheet: bool = False
    replaces: tuple[int, ...] = ()


class ProposedChange(Fields):
    participant: str
    kind: str
    change: Decimal
    tcc: str | None = None
    start: date | None = None
    end: date | None = None
    hours: Hours | None = None
    note: str | None = None


class ProposedEffect(Fields):
    changes: tuple[ProposedChange, ...] = ()
    events: Mapping[str, int] = {}


class ProposalMade(ProposalEvent):
    reason: str
    actions: tuple[Mapping[str, Any], ...]
    files: tuple[ProposedFile, ...] = ()
    effect: ProposedEffect
    layout = {"own": "proposal seller buyer reason", "staff": "actions files effect"}


class ProposalApproved(ProposalEvent):
    event_count: int
    comment: str | None = None
    layout = {"own": "proposal seller buyer comment", "posted": "event_count"}


class ProposalDeclined(ProposalEvent):
    comment: str | None = None
    layout = {"own": "proposal seller buyer comment"}
