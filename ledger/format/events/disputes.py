"""The stored events of disputes and corrections."""

from decimal import Decimal
from typing import Literal

from ledger.format.events.core import Days, Entry, Event, Fields
from ledger.format.lots import Hours


class Attachment(Fields):
    name: str
    digest: str


class DisputeEvent(Event):
    dispute: str
    participant: str
    reason: str
    auction: str | None = None
    tcc: str | None = None
    month: str | None = None
    details: str | None = None
    attachments: tuple[Attachment, ...] = ()


class DisputeOpened(DisputeEvent):
    layout = {"own": "dispute participant reason auction tcc month details attachments"}


class DisputeResolved(DisputeEvent):
    outcome: Literal["upheld", "denied"]
    layout = {"own": "dispute participant reason auction tcc outcome month details attachments"}


class DecisionLeftToStand(Entry):
    kind: str
    subject: str
    scope: str
    reason: str
    auction: str | None = None
    rulebook: int = 1
    layout = {"announced": "kind auction", "staff": "subject scope reason"}


class DisputeStepReversed(DisputeEvent):
    reverses: int
    layout = {"own": "dispute participant auction tcc month reverses", "staff": "reason details attachments"}


class AmountCorrected(Fields):
    kind: str
    before: Decimal
    after: Decimal


class HoldingCorrected(Days):
    tcc: str
    poi: str
    pow: str
    hours: Hours = "all"
    before_mw: Decimal
    after_mw: Decimal


class CorrectionNoticeIssued(Event):
    participant: str
    subject: str
    reason: str
    disputes: tuple[str, ...] = ()
    amounts: tuple[AmountCorrected, ...] = ()
    holdings: tuple[HoldingCorrected, ...] = ()
    corrects_from: int
    layout = {"own": "participant subject amounts holdings corrects_from", "staff": "reason disputes"}
