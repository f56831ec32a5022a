"""Registrations and non-disclosure agreements."""

from decimal import Decimal
from typing import Literal

from domain.core.api import INPUT, ZERO, Event, dollars

Role = Literal["transmission_owner", "lse", "eta_agent", "expander"]


class ParticipantRegistered(Event):
    made_again_as = INPUT
    mended_by = ("register_participant",)

    participant: str
    pseudonym: str
    """The pseudonym is random, so that it cannot be derived from the name (19.9.2)."""
    name: str | None = None
    roles: tuple[Role, ...] = ()
    credit_limit: Decimal = ZERO
    signed_statement: bool = False
    reason: str | None = None
    """With a reason it is a correction, and the decisions that saw the old values follow it."""

    def summary(self) -> str:
        return f"{self.participant} registered with a credit limit of {dollars(self.credit_limit)}"


class ParticipantUpdated(ParticipantRegistered):
    def summary(self) -> str:
        how = f"was corrected ({self.reason})" if self.reason else "changed"
        return f"{self.participant}'s registration {how}; its credit limit is {dollars(self.credit_limit)}"


class NdaRecorded(Event):
    made_again_as = INPUT
    mended_by = ("end_nda",)

    participant: str
    reference: str | None = None

    def summary(self) -> str:
        reference = f" ({self.reference})" if self.reference else ""
        return f"{self.participant} completed a non-disclosure agreement{reference}"


class NdaEnded(Event):
    reason_corrects = False
    made_again_as = INPUT
    mended_by = ("record_nda",)

    participant: str
    reason: str

    def summary(self) -> str:
        return f"{self.participant}'s non-disclosure agreement ended: {self.reason}"
