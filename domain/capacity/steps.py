"""What the steps that prepare an auction's capacity have in common. Each is one event, which a correction can redo."""

from collections.abc import Collection
from typing import NamedTuple, TypeVar

from domain.auctions.auction import CENTRALIZED, Auction
from domain.auctions.events import AuctionKind
from domain.auctions.state import Auctions
from domain.capacity.actions import Convert, Prepare
from domain.capacity.events import CapacityReduced, CapacityStep, CapacityStepReversed
from domain.capacity.timeline import require_before_deadline
from domain.core.api import Books, Record, require

S = TypeVar("S", bound=CapacityStep)


def in_force(books: Books, kind: type[S], auction: str | None = None) -> list[Record[S]]:
    """Give the steps of this kind that no correction has reversed."""
    steps = list(books.records(kind, auction=auction))
    if not steps:
        return []
    reversed_positions = {each.event.reverses for each in books.records(CapacityStepReversed, auction=auction)}
    return [each for each in steps if each.position not in reversed_positions]


def first_taken(books: Books, step: CapacityStep) -> Record[CapacityStep]:
    """Give the step as it was first recorded, before any correction took it again."""

    def identity(each: CapacityStep) -> int | str | None:
        return each.number if isinstance(each, CapacityReduced) else each.tags().tcc

    alike = books.records(type(step), auction=step.auction)
    return next(each for each in alike if identity(each.event) == identity(step))


class Request(NamedTuple):
    """This is a step as it was asked for, and as it was last taken. A conversion may have been cut since."""

    asked: Record[CapacityStep]
    last: Record[CapacityStep]
    is_in_force: bool = True
    """A conversion that was cut to nothing is not."""

    @property
    def place(self) -> int:
        return _place_of(self.last)


def standing_requests(books: Books, auction: str) -> list[Request]:
    """Give the steps that have not been revoked, in the order in which they are to be taken."""
    by_place: dict[int, Request] = {}
    for record in books.records(CapacityStep, CapacityStepReversed, auction=auction):
        if isinstance(record.event, CapacityStepReversed):
            request = by_place.pop(_place_of(books.record(record.event.reverses)))
            if record.event.still_asked:
                by_place[request.place] = request._replace(is_in_force=False)
        else:
            step = books.record(record.position)
            earlier = by_place.pop(_place_of(step), None)
            by_place[_place_of(step)] = Request(earlier.asked if earlier else step, step)
    requests = [each for each in by_place.values() if each.is_in_force]
    for lapsed in (each for each in by_place.values() if not each.is_in_force):
        # A later notice for the same rights supersedes it.
        if not any(each.last.event.tags().tcc == lapsed.last.event.tags().tcc for each in requests):
            later = (index for index, each in enumerate(requests) if each.place > lapsed.place)
            requests.insert(next(later, len(requests)), lapsed)
    return requests


def _place_of(step: Record[CapacityStep]) -> int:
    return step.event.seen_from or step.position


def note_no_network(books: Books, auction: Auction, what: str) -> None:
    books.notes.append(f"auction {auction.name} has no network, so {what} was skipped")


def auction_to_prepare(
    action: Prepare, books: Books, section: str, correction: str | None, kinds: Collection[AuctionKind] = CENTRALIZED
) -> Auction:
    """Give the auction, if the step may still be taken. A correction is the ISO's own act, so no timeline binds it."""
    auction = books[Auctions].named(action.auction)
    auction.require_not_final()
    kind = auction.opened.kind
    require(kind in kinds, f"{action.action} does not apply to a {kind} auction ({section})", "not_permitted")
    if correction is None:
        if isinstance(action, Convert):
            require_before_deadline(books, auction)
        require(
            not auction.has_cleared,
            f"{action.action} comes before the auction, and {auction.name} has cleared a round ({section}); "
            "the ISO corrects a mistake with correct_capacity",
            "too_late",
        )
    return auction
