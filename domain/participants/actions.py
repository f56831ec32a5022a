"""Registering participants, and their non-disclosure agreements."""

from typing import Literal

from domain.core.api import ZERO, Action, Dollars, Mend, Name, Reason
from domain.participants.events import Role


class RegisterParticipant(Action):
    """Register a participant. Registering it again changes only the fields given, such as its credit limit.

    With a `reason` it is a correction: the old values were never right, and what was decided on them goes stale.
    """

    mend = Mend(("register_participant",), "Register it again, with the right values and a `reason`.")

    action: Literal["register_participant"] = "register_participant"
    participant: Name
    name: Name | None = None
    roles: tuple[Role, ...] = ()
    credit_limit: Dollars = ZERO
    signed_statement: bool = False
    reason: Reason | None = None


class RecordNda(Action):
    """Record a participant's non-disclosure agreement, which lets it read network data from the service."""

    mend = Mend(("end_nda", "record_nda"), "End it, and record the right one.")

    action: Literal["record_nda"] = "record_nda"
    participant: Name
    reference: Name | None = None


class EndNda(Action):
    """End a participant's non-disclosure agreement, and with it its access to network data, past and present."""

    mend = Mend(("record_nda",), "Record the agreement again.")

    action: Literal["end_nda"] = "end_nda"
    participant: Name
    reason: Reason
