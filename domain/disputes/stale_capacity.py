"""An auction's capacity is stale when a reduction or an allocation rests on a network that has been corrected."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from domain.auctions.auction import Auction
from domain.auctions.events import auction_scope
from domain.auctions.state import Auctions
from domain.capacity.events import CapacityStep
from domain.capacity.steps import first_taken, in_force
from domain.core.api import Books, Derived, Event, derives, events_since
from domain.disputes.actions import CorrectCapacity
from domain.disputes.capacity import correct_capacity
from domain.disputes.trials import tried
from domain.network.events import NetworkLoaded

CAUSE = "the network was corrected after the auction's capacity was tested on it"


@derives("capacity", inputs=(NetworkLoaded,), remedy="correct_capacity")
def prepared_auctions(books: Books) -> Iterator[Derived]:
    for auction in books[Auctions].by_name.values():
        if not auction.final and (
            tested := [each for each in in_force(books, CapacityStep, auction.name) if each.event.fits]
        ):
            yield _capacity_of(books, auction, first_taken(books, tested[0].event).position, tested[0].position)


def _capacity_of(books: Books, auction: Auction, made: int, position: int) -> Derived:
    def reads(event: NetworkLoaded) -> bool:
        return event.reason is not None and event.network in auction.opened.networks.values()

    return Derived(
        subject=auction.name,
        scope=auction_scope(auction.name),
        made=made,
        position=position,
        term=auction.term,
        inputs_since=events_since(books, (NetworkLoaded,), reads),
        difference=lambda: CAUSE if _would_fit_otherwise(books, auction) else None,
        refresh=partial(_steps_taken_again, books, auction),
    )


def _steps_taken_again(books: Books, auction: Auction, reason: str | None) -> Iterator[Event]:
    return correct_capacity(CorrectCapacity(auction=auction.name, reason=reason or CAUSE), books)


def _would_fit_otherwise(books: Books, auction: Auction) -> bool:
    trial = tried(books, CorrectCapacity(auction=auction.name, reason="a trial"))
    return _outcomes(trial, auction) != _outcomes(books, auction)


def _outcomes(books: Books, auction: Auction) -> list[dict[str, Any]]:
    steps = in_force(books, CapacityStep, auction.name)
    return [each.event.model_dump(exclude={"fits", "reason", "edition"}) for each in steps]
