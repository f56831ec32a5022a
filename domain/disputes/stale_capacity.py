"""An auction's capacity is stale when a step that prepared it rests on a network, a zone or a right since corrected."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from domain.auctions.auction import Auction
from domain.auctions.events import AuctionAmended, auction_scope
from domain.auctions.state import Auctions
from domain.capacity.events import CapacityStep
from domain.capacity.steps import Request, first_taken, in_force, standing_requests
from domain.core.api import Books, Derived, Entry, Event, any_of, derives, events_since
from domain.disputes.actions import CorrectCapacity
from domain.disputes.capacity import correct_capacity, first_seen_at
from domain.disputes.changed_rights import known_to, rights_seen_since
from domain.disputes.trials import tried
from domain.network.events import NetworkLoaded, PointCorrected


@derives("capacity", inputs=(NetworkLoaded, AuctionAmended, Entry, PointCorrected), remedy="correct_capacity")
def prepared_auctions(books: Books) -> Iterator[Derived]:
    for auction in books[Auctions].by_name.values():
        # One trial takes all of an auction's steps again.
        differs = cache(partial(_would_fit_otherwise, books, auction))
        for step in () if auction.final else standing_requests(books, auction.name):
            yield _step_of(books, auction, step, differs)


def _step_of(books: Books, auction: Auction, request: Request, differs: Callable[[], bool]) -> Derived:
    step = request.last
    made = first_taken(books, step.event).position

    def is_corrected(loaded: NetworkLoaded) -> bool:
        return loaded.reason is not None and loaded.network in auction.first_networks.values()

    def serves_the_first_round(amended: AuctionAmended) -> bool:
        return bool(amended.networks) and amended.networks == auction.first_networks

    def is_own(event: Event) -> bool:
        return event.tags().auction == auction.name

    networks = any_of(
        events_since(books, (NetworkLoaded,), is_corrected),
        events_since(books, (AuctionAmended,), serves_the_first_round, auction=auction.name),
    )

    seen_at = first_seen_at(auction, request.place) or made
    rights = rights_seen_since(books, seen_at, auction.term, is_own)
    inputs = {
        "the network": networks,
        "a right": known_to(books, auction.first_networks.values(), rights),
        "a point": events_since(books, (PointCorrected,)),
    }

    def why() -> str:
        corrected = next(what for what, inputs_since in inputs.items() if any(inputs_since(step.position)))
        return f"{corrected} was corrected after the auction's capacity was tested on it"

    return Derived(
        subject=auction.name,
        scope=auction_scope(auction.name),
        made=made,
        position=step.position,
        term=auction.term,
        inputs_since=any_of(*inputs.values()),
        difference=lambda: why() if differs() else None,
        refresh=lambda reason: correct_capacity(CorrectCapacity(auction=auction.name, reason=reason or why()), books),
    )


def _would_fit_otherwise(books: Books, auction: Auction) -> bool:
    trial = tried(books, CorrectCapacity(auction=auction.name, reason="a trial"))
    return _outcomes(trial, auction) != _outcomes(books, auction)


def _outcomes(books: Books, auction: Auction) -> list[dict[str, Any]]:
    steps = in_force(books, CapacityStep, auction.name)
    return [each.event.model_dump(exclude={"fits", "reason", "edition", "seen_from"}) for each in steps]
