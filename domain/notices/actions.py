"""The notices that the ISO may give."""

from typing import Literal

from domain.core.api import Action, Day, Hours, Input, Mend, Name, Price, Reason
from domain.notices.events import Cause, NoticeKind


class NotifyOwners(Action):
    """Tell every Transmission Owner that a round's power flow was inaccurate, or did not follow the procedure."""

    mend = Mend(("notify_owners",), "A notice cannot be unsent, so send another that corrects it.")

    action: Literal["notify_owners"] = "notify_owners"
    auction: Name
    round: Name
    cause: Cause = "inaccurate"
    text: Reason


class GivenItem(Input):
    element: Name
    start: Day | None = None
    end: Day | None = None
    hours: Hours = "all"
    value: Price | None = None
    note: Name | None = None


class PostNotice(Action):
    """Post a notice; posting its name again replaces it. An item's `value` is MW, or hours for constrained_hours."""

    mend = Mend(("post_notice",), "Post it again under the same name. The new version replaces it.")

    action: Literal["post_notice"] = "post_notice"
    notice: Name
    kind: NoticeKind
    text: Reason
    auction: Name | None = None
    items: tuple[GivenItem, ...] = ()
