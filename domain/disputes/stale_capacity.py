"""An auction's capacity is stale when a reduction or an allocation rests on a network that has been corrected."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from domain.auctions.auction import Auction
from domain.auctions.events import auction_scope
from domain.auctions.state import Auctions
from domain.capacity.events import CapacityStep
from domain.capacity.steps import in_force
from domain.core.actions import perform
from domain.core.api import Books, Derived, Event, month_of
from domain.disputes.actions import CorrectCapacity
from domain.disputes.capacity import correct_capacity
from domain.network.events import NetworkLoaded
from domain.settlement.events import month_scope

CAUSE = "the network was corrected after the auction's capacity was tested on it"


def prepared_auctions(books: Books) -> Iterator[Derived]:
    for auction in books[Auctions].by_name.values():
        if not auction.final and (
            tested := [each for each in in_force(books, CapacityStep, auction.name) if each.event.fits]
        ):
            yield _capacity_of(books, auction, tested[0].position)


def _capacity_of(books: Books, auction: Auction, position: int) -> Derived:
    def reads(event: NetworkLoaded) -> bool:
        return event.reason is not None and event.network in auction.opened.networks.values()

    def difference() -> str | None:
        is_suspect = any(reads(each.event) for each in books.records(NetworkLoaded, after=position))
        return CAUSE if is_suspect and _would_fit_otherwise(books, auction) else None

    def holds_back(scope: str) -> bool:
        months = (month_scope(month_of(each.start)) for each in auction.term.months())
        return scope == auction_scope(auction.name) or scope in months

    return Derived(
        subject=auction.name,
        position=position,
        reads=reads,
        difference=difference,
        refresh=partial(_steps_taken_again, books, auction),
        holds_back=holds_back,
    )


def _steps_taken_again(books: Books, auction: Auction, reason: str | None) -> Iterator[Event]:
    return correct_capacity(CorrectCapacity(auction=auction.name, reason=reason or CAUSE), books)


def _would_fit_otherwise(books: Books, auction: Auction) -> bool:
    trial = books.as_of(books.position)
    trial.at = max(books.at, books.now)
    perform(trial, CorrectCapacity(auction=auction.name, reason="a trial"))
    return _outcomes(trial, auction) != _outcomes(books, auction)


def _outcomes(books: Books, auction: Auction) -> list[dict[str, Any]]:
    steps = in_force(books, CapacityStep, auction.name)
    return [each.event.model_dump(exclude={"fits", "reason", "edition"}) for each in steps]
