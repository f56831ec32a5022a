"""The register of participants."""

from decimal import Decimal
from typing import Literal

from domain.core.errors import require, unknown
from domain.core.events import Event, Record
from domain.core.history import Register
from domain.core.money import ZERO, dollars

Role = Literal["transmission_owner", "lse", "eta_agent", "expander"]

# Receives the revenue of an auction that has no revenue shares.
UNALLOCATED = "UNALLOCATED"


class ParticipantRegistered(Event):
    participant: str
    pseudonym: str
    """Random, so that it cannot be derived from the name (19.9.2)."""
    name: str | None = None
    roles: tuple[Role, ...] = ()
    credit_limit: Decimal = ZERO
    signed_statement: bool = False

    def summary(self) -> str:
        return f"{self.participant} registered with a credit limit of {dollars(self.credit_limit)}"


class ParticipantUpdated(ParticipantRegistered):
    def summary(self) -> str:
        return f"{self.participant}'s registration changed; its credit limit is {dollars(self.credit_limit)}"


class Participants(Register):
    follows = (ParticipantRegistered,)

    registered: dict[str, ParticipantRegistered] = {}

    def fold(self, record: Record[ParticipantRegistered]) -> None:
        self.registered[record.event.participant] = ParticipantRegistered(**dict(record.event))

    def named(self, participant: str, role: Role | None = None, rule: str = "") -> ParticipantRegistered:
        """Refuses an unknown participant, or one without the role that the rule asks for."""
        found = self.registered.get(participant)
        if found is None:
            raise unknown("participant", participant, self.registered)
        require(role is None or role in found.roles, f"{participant} lacks the role {role}{rule and f': {rule}'}")
        return found
