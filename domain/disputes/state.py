"""Where each dispute stands."""

from datetime import datetime

from pydantic import BaseModel

from domain.core.events import Record
from domain.core.history import Register
from domain.disputes.events import DisputeEvent, DisputeOpened, DisputeResolved


class Dispute(BaseModel, defer_build=True):
    opened: DisputeOpened
    opened_at: datetime
    resolved: DisputeResolved | None = None
    resolved_at: datetime | None = None


class Disputes(Register):
    follows = (DisputeEvent,)

    by_name: dict[str, Dispute] = {}

    def fold(self, record: Record[DisputeOpened | DisputeResolved]) -> None:
        if isinstance(event := record.event, DisputeOpened):
            self.by_name[event.dispute] = Dispute(opened=event, opened_at=record.at)
        else:
            dispute = self.by_name[event.dispute]
            dispute.resolved, dispute.resolved_at = event, record.at
