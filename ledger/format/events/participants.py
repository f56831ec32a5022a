"""The stored events of registration."""

from decimal import Decimal
from typing import Literal

from ledger.format.events.core import ZERO, Event


class NdaRecorded(Event):
    participant: str
    reference: str | None = None
    layout = {"own": "participant reference"}


class NdaEnded(Event):
    participant: str
    reason: str
    layout = {"own": "participant reason"}


class Registration(Event):
    participant: str
    pseudonym: str
    name: str | None = None
    roles: tuple[Literal["transmission_owner", "lse", "eta_agent", "expander"], ...] = ()
    credit_limit: Decimal = ZERO
    signed_statement: bool = False
    reason: str | None = None
    layout = {"own": "participant pseudonym name roles credit_limit signed_statement reason"}


class ParticipantRegistered(Registration): ...


class ParticipantUpdated(Registration): ...
