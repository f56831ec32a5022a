"""Where each dispute stands."""

from datetime import datetime

from pydantic import BaseModel

from domain.core.api import Record, Register, look_up
from domain.disputes.events import DisputeEvent, DisputeOpened, DisputeResolved, DisputeStepReversed, Subject


class Dispute(BaseModel, defer_build=True):
    opened: DisputeOpened
    position: int
    opened_at: datetime
    resolved: DisputeResolved | None = None
    resolved_at: datetime | None = None


class Disputes(Register):
    """This register holds every dispute, open or resolved."""

    follows = (DisputeEvent,)

    by_name: dict[str, Dispute] = {}

    def fold(self, record: Record[DisputeOpened | DisputeResolved | DisputeStepReversed]) -> None:
        event = record.event
        if isinstance(event, DisputeOpened):
            self.by_name[event.dispute] = Dispute(opened=event, position=record.position, opened_at=record.at)
            return
        dispute = self.by_name[event.dispute]
        if isinstance(event, DisputeResolved):
            dispute.resolved, dispute.resolved_at = event, record.at
        elif dispute.resolved:
            dispute.resolved = dispute.resolved_at = None
        else:
            del self.by_name[event.dispute]

    def named(self, name: str) -> Dispute:
        return look_up("dispute", name, self.by_name)

    def open_about(self, subject: Subject) -> list[str]:
        return [name for name, each in self.by_name.items() if not each.resolved and each.opened.subject == subject]
