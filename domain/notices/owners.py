"""Word to the Transmission Owners that a round's Optimal Power Flow was wrong (19.9.2)."""

from collections.abc import Iterator

from domain.auctions.state import Auctions
from domain.core.api import Books, Event, decides, require
from domain.notices.actions import NotifyOwners
from domain.notices.events import OwnerNotified
from domain.participants.state import Participants


@decides(NotifyOwners)
def notify_owners(action: NotifyOwners, books: Books) -> Iterator[Event]:
    held = books[Auctions].named(action.auction).round(action.round)
    problem = f"round {action.round} of {action.auction} has not cleared, so it has no power flow (19.9.2)"
    require(held.result, problem, "too_early")
    owners = [name for name, each in books[Participants].registered.items() if "transmission_owner" in each.roles]
    problem = "no participant is registered as a Transmission Owner, so there is nobody to notify (19.9.2)"
    require(owners, problem, "missing_data")
    for owner in sorted(owners):
        yield OwnerNotified(**action.own_fields(), participant=owner)
