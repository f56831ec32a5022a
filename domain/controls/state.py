"""Which controls are on, and where each proposal stands."""

from typing import Any, Literal

from pydantic import BaseModel

from domain.controls.events import ControlsSet, ProposalApproved, ProposalEvent, ProposalMade
from domain.core.api import Record, Register


class Proposal(BaseModel, defer_build=True):
    position: int
    status: Literal["waiting", "approved", "declined"] = "waiting"
    answered_at: int | None = None


class Controls(Register):
    """Both controls are off until they are set."""

    follows = (ControlsSet, ProposalEvent)

    second_approver: bool = False
    buyer_confirms: bool = False
    proposals: dict[str, Proposal] = {}

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        if isinstance(event, ControlsSet):
            self.second_approver = event.second_approver
            self.buyer_confirms = event.buyer_confirms
        elif isinstance(event, ProposalMade):
            self.proposals[event.proposal] = Proposal(position=record.position)
        else:
            proposal = self.proposals[event.proposal]
            proposal.status = "approved" if isinstance(event, ProposalApproved) else "declined"
            proposal.answered_at = record.position
