"""Setting the controls, and proposing, approving and declining under them."""

from typing import Annotated, Any, Literal

from pydantic import Field, PrivateAttr

from domain.controls.events import ProposedFile
from domain.core.api import Action, Mend, Name, Reason


class SetControls(Action):
    """Turn a control on or off. With `second_approver`, corrections, finality, changes to a settled month and excess
    payouts need two people. With `buyer_confirms`, a participant's sale waits for its buyer."""

    mend = Mend(("set_controls",), "Set them again. Turning a control off takes two people.")

    action: Literal["set_controls"] = "set_controls"
    second_approver: bool | None = None
    buyer_confirms: bool | None = None


class Propose(Action):
    """Propose `actions` for another person to approve. A sale that names its `buyer` here waits for that buyer."""

    mend = Mend(("decline", "propose"), "Decline it, and propose the right actions under a new name.")

    action: Literal["propose"] = "propose"
    proposal: Name
    actions: Annotated[tuple[dict[str, Any], ...], Field(min_length=1)]
    reason: Reason
    buyer: Name | None = None

    _files: tuple[ProposedFile, ...] = PrivateAttr(())
    """Only the reader of files gives these, so they are no field that a user could fill."""


class Answer(Action):
    party_field = "participant"

    proposal: Name
    reason: Reason | None = None
    participant: Name | None = None


class Approve(Answer):
    """Record a proposal's actions, if their effect is still the one proposed. A buyer answers as `participant`."""

    mend = Mend(("reverse",), "Mend each action that it recorded, such as a sale by reversing it.")
    checks_its_own_steps = True

    action: Literal["approve"] = "approve"


class Decline(Answer):
    """Decline a proposal, or withdraw your own."""

    mend = Mend(("propose", "approve"), "Propose the same actions under a new name.")

    action: Literal["decline"] = "decline"
