"""The controls in force, and the life of a proposal."""

from datetime import date
from decimal import Decimal
from typing import Any

from domain.core.api import INPUT, Event, Hours, Value


class ControlsSet(Event):
    made_again_as = INPUT
    mended_by = ("set_controls",)

    second_approver: bool = False
    buyer_confirms: bool = False

    def summary(self) -> str:
        second_approver, buyer_confirms = (
            "on" if each else "off" for each in (self.second_approver, self.buyer_confirms)
        )
        return f"The second approver is {second_approver}, and the buyer's confirmation is {buyer_confirms}"


class Change(Value):
    """This is a row of a preview: a change in dollars of one kind, or else in MW, or dollars that become final."""

    participant: str
    kind: str
    change: Decimal
    tcc: str | None = None
    start: date | None = None
    end: date | None = None
    hours: Hours | None = None
    note: str | None = None
    """A row of the kind `stale` changes nothing, and names a decision that could not catch up."""


class Effect(Value):
    """This is what a proposal would do, with whatever would have to follow from it."""

    changes: tuple[Change, ...] = ()
    events: dict[str, int] = {}
    """This counts the events of each type that it would record."""


class ProposedFile(Value):
    """These many of a proposal's actions came from one file, which is recorded with them so that it is known again."""

    action_count: int
    name: str
    digest: str
    is_sheet: bool = False
    replaces: tuple[int, ...] = ()


class ProposalEvent(Event):
    made_again_as = INPUT
    ref_field = "proposal"
    party_fields = ("seller", "buyer")

    proposal: str
    seller: str | None = None
    buyer: str | None = None
    """A sale waits for its buyer. Any other proposal waits for a second operator."""


class ProposalMade(ProposalEvent):
    reason_corrects = False
    mended_by = ("decline",)

    reason: str
    actions: tuple[dict[str, Any], ...]
    files: tuple[ProposedFile, ...] = ()
    effect: Effect

    def summary(self) -> str:
        return f"Proposal {self.proposal} waits for {self.buyer or 'a second operator'}: {self.reason}"


class ProposalApproved(ProposalEvent):
    event_count: int
    """So many of the events just after this one are the proposal's."""
    comment: str | None = None

    def summary(self) -> str:
        return f"Proposal {self.proposal} was approved" + (f": {self.comment}" if self.comment else "")


class ProposalDeclined(ProposalEvent):
    mended_by = ("propose",)

    comment: str | None = None

    def summary(self) -> str:
        return f"Proposal {self.proposal} was declined" + (f": {self.comment}" if self.comment else "")
