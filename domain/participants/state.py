"""The register of participants."""

from domain.core.api import Record, Register, look_up, require
from domain.participants.events import ParticipantRegistered, Role

# This name receives the revenue of an auction that has no revenue shares.
UNALLOCATED = "UNALLOCATED"
# The Day-Ahead Market owes the rent account the congestion that it collected, under this name.
ENERGY_MARKET = "ISO:energy_market"


class Participants(Register):
    """This holds each participant's registration as it now stands."""

    follows = (ParticipantRegistered,)

    registered: dict[str, ParticipantRegistered] = {}

    def fold(self, record: Record[ParticipantRegistered]) -> None:
        self.registered[record.event.participant] = ParticipantRegistered(**dict(record.event))

    def named(self, participant: str, role: Role | None = None, rule: str = "") -> ParticipantRegistered:
        """Refuse an unknown participant, or one without the role that the rule asks for."""
        found = look_up("participant", participant, self.registered)
        why = f": {rule}" if rule else ""
        require(role is None or role in found.roles, f"{participant} lacks the role {role}{why}", "not_eligible")
        return found
