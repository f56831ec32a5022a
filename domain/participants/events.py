"""Registrations and non-disclosure agreements."""

from decimal import Decimal
from typing import Literal

from domain.core.api import ZERO, Event, dollars

Role = Literal["transmission_owner", "lse", "eta_agent", "expander"]


class ParticipantRegistered(Event):
    participant: str
    pseudonym: str
    """The pseudonym is random, so that it cannot be derived from the name (19.9.2)."""
    name: str | None = None
    roles: tuple[Role, ...] = ()
    credit_limit: Decimal = ZERO
    signed_statement: bool = False

    def summary(self) -> str:
        return f"{self.participant} registered with a credit limit of {dollars(self.credit_limit)}"


class ParticipantUpdated(ParticipantRegistered):
    def summary(self) -> str:
        return f"{self.participant}'s registration changed; its credit limit is {dollars(self.credit_limit)}"


class NdaRecorded(Event):
    participant: str
    reference: str | None = None

    def summary(self) -> str:
        reference = f" ({self.reference})" if self.reference else ""
        return f"{self.participant} completed a non-disclosure agreement{reference}"


class NdaEnded(Event):
    participant: str
    reason: str

    def summary(self) -> str:
        return f"{self.participant}'s non-disclosure agreement ended: {self.reason}"
