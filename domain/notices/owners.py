"""Word to the Transmission Owners that a round's Optimal Power Flow was wrong (19.9.2)."""

from collections.abc import Iterator
from typing import Literal

from domain.auctions.state import Auctions
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import require
from domain.core.events import Event
from domain.core.values import Name, Reason
from domain.notices.events import Cause, OwnerNotified
from domain.participants.state import Participants


class NotifyOwners(Action):
    """Tell every Transmission Owner that a round's power flow was inaccurate, or did not follow the procedure."""

    action: Literal["notify_owners"] = "notify_owners"
    auction: Name
    round: Name
    cause: Cause = "inaccurate"
    text: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        held = books[Auctions].named(self.auction).round(self.round)
        require(held.result, f"round {self.round} of {self.auction} has not cleared, so it has no power flow (19.9.2)")
        owners = [name for name, each in books[Participants].registered.items() if "transmission_owner" in each.roles]
        require(owners, "no participant is registered as a Transmission Owner, so there is nobody to notify (19.9.2)")
        for owner in sorted(owners):
            yield OwnerNotified(**self.own_fields(), participant=owner)
