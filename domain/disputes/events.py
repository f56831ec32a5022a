"""The opening and the outcome of a dispute, and the notices of a correction."""

from decimal import Decimal
from typing import Literal, NamedTuple

from domain.auctions.events import Dated
from domain.core.api import INPUT, Event, Hours, Value

Outcome = Literal["upheld", "denied"]


class Subject(NamedTuple):
    """A dispute is about an auction, a month or a TCC. A correction may also be about an account, such as payments."""

    kind: Literal["auction", "month", "tcc", "account"]
    name: str

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"


def subject_of(auction: str | None, month: str | None, tcc: str | None) -> Subject:
    if auction:
        return Subject("auction", auction)
    return Subject("month", month) if month else Subject("tcc", tcc or "")


class Attachment(Value):
    """The ledger keeps only a file's name and SHA-256 digest, by which the file can later be shown to be the same."""

    name: str
    digest: str


class DisputeEvent(Event):
    made_again_as = INPUT
    reason_corrects = False
    ref_field = "dispute"

    dispute: str
    participant: str
    reason: str
    auction: str | None = None
    tcc: str | None = None
    month: str | None = None
    details: str | None = None
    attachments: tuple[Attachment, ...] = ()

    @property
    def subject(self) -> Subject:
        return subject_of(self.auction, self.month, self.tcc)


class DisputeOpened(DisputeEvent):
    def summary(self) -> str:
        return f"{self.participant} opened dispute {self.dispute} about {self.subject.name}: {self.reason}"


class DisputeResolved(DisputeEvent):
    outcome: Outcome

    def summary(self) -> str:
        return f"Dispute {self.dispute} was {self.outcome}: {self.reason}"


class DisputeStepReversed(DisputeEvent):
    """A reversed outcome leaves the dispute open. A reversed opening withdraws it, and frees its name."""

    reason_corrects = True
    mended_by = ("open_dispute", "resolve_dispute")

    reverses: int

    def summary(self) -> str:
        return f"Event {self.reverses}, of dispute {self.dispute}, was reversed: {self.reason}"


class AmountCorrected(Value):
    """This is a participant's total of one kind of charge on the notice's subject. A charge is negative."""

    kind: str
    before: Decimal
    after: Decimal


class HoldingCorrected(Dated):
    tcc: str
    poi: str
    pow: str
    hours: Hours = "all"
    before_mw: Decimal
    after_mw: Decimal


class CorrectionNoticeIssued(Event):
    """One participant is told what a correction changed for it."""

    made_again_as = INPUT
    reason_corrects = False

    participant: str
    subject: str
    """This is like "auction spring", "month 2017-11", "tcc city" or "account payment"."""
    reason: str
    disputes: tuple[str, ...] = ()
    amounts: tuple[AmountCorrected, ...] = ()
    holdings: tuple[HoldingCorrected, ...] = ()
    corrects_from: int
    """This is the position of the correction's first event."""

    def summary(self) -> str:
        return f"{self.participant} was told of a correction to {self.subject}: {self.reason}"
