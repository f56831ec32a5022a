"""Registering participants, and their non-disclosure agreements."""

from typing import Literal

from domain.core.api import ZERO, Action, Dollars, Name, Reason
from domain.participants.events import Role


class RegisterParticipant(Action):
    """Register a participant. Registering it again changes only the fields given, such as its credit limit."""

    action: Literal["register_participant"] = "register_participant"
    participant: Name
    name: Name | None = None
    roles: tuple[Role, ...] = ()
    credit_limit: Dollars = ZERO
    signed_statement: bool = False


class RecordNda(Action):
    """Record a participant's non-disclosure agreement, which lets it read network data from the service."""

    action: Literal["record_nda"] = "record_nda"
    participant: Name
    reference: Name | None = None


class EndNda(Action):
    """End a participant's non-disclosure agreement, and with it its access to network data, past and present."""

    action: Literal["end_nda"] = "end_nda"
    participant: Name
    reason: Reason
