"""A round takes no orders while it is being cleared. So a late bid is answered at once, and cannot undo the solve."""

from collections.abc import Callable, Collection, Iterable
from functools import cache
from typing import cast

from domain.auctions.events import BidWithdrawn, Order
from domain.core.api import Event, Record, require


def round_lock(auction: str, round: str) -> str:
    return f"round {round!r} of {auction!r}"


def require_rounds_open(
    records: Iterable[Record[Event]], own: Collection[tuple[str, str]], is_held: Callable[[str], bool]
) -> None:
    """The events are judged and not the actions, so that a repeat of a bid that is recorded still says so."""
    rounds = set()
    for record in records:
        if _changes_orders(type(record.event)):
            order = cast("Order | BidWithdrawn", record.event)
            rounds.add((order.auction, order.round))
    for auction, round in sorted(rounds.difference(own)):
        problem = f"round {round} of {auction} is being cleared, so its bids and offers cannot change"
        require(not is_held(round_lock(auction, round)), problem, "too_late")


@cache
def _changes_orders(kind: type[Event]) -> bool:
    return issubclass(kind, (Order, BidWithdrawn))
