"""The steps that prepare one auction's capacity. Each is one event that can restate its request, and so be redone."""

from collections.abc import Collection, Iterable, Iterator
from typing import ClassVar, TypeVar

from domain.auctions.events import AuctionKind
from domain.auctions.state import CENTRALIZED, Auction, Auctions
from domain.capacity.fitting import Fit, Fitter
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import require
from domain.core.events import Entry, EntryReversed, Event, Posting, Record
from domain.core.explain import Line, Review
from domain.core.values import Name

AS_PUBLISHED = "the MW that it allocates are as published, and took no feasibility test"


class Step(Entry):
    auction: str
    fits: tuple[Fit, ...] = ()
    published: bool = False
    """Its MW were given, and took no feasibility test."""
    reason: str | None = None
    """Of the correction that it is part of."""

    def request(self) -> "Prepare":
        raise NotImplementedError

    def arithmetic(self) -> Iterable[Line]:
        raise NotImplementedError


class CapacityStepReversed(EntryReversed):
    def summary(self) -> str:
        return f"Event {self.reverses}, which prepared {self.auction}, was reversed: {self.reason}"


S = TypeVar("S", bound=Step)


def in_force(books: Books, kind: type[S], auction: str | None = None) -> list[Record[S]]:
    found = list(books.records(kind, auction=auction))
    undone = {each.event.reverses for each in books.records(CapacityStepReversed, auction=auction)} if found else ()
    return [each for each in found if each.position not in undone]


def horizon(auction: Auction) -> Term:
    """From the first day to the last of any TCC that the auction sells."""
    return Term(min(plan.start for plan in auction.opened.rounds), max(plan.end for plan in auction.opened.rounds))


def has_cleared(auction: Auction) -> bool:
    return any(each.result for each in auction.rounds.values())


def note_no_network(books: Books, auction: Auction, what: str) -> None:
    books.notes.append(f"auction {auction.name} has no network, so {what} was skipped")


class Prepare(Action):
    rule: ClassVar[str]
    auction_kinds: ClassVar[Collection[AuctionKind]] = CENTRALIZED

    auction: Name

    def decide(self, books: Books) -> Iterator[Event]:
        yield self.taken(books, Fitter(books))

    def taken(self, books: Books, fitter: Fitter, correction: str | None = None) -> Step:
        """A correction is the ISO's own act, so the auction's timeline does not bind it."""
        auction = books[Auctions].named(self.auction)
        auction.require_not_final()
        kind = auction.opened.kind
        require(kind in self.auction_kinds, f"{self.action} does not apply to a {kind} auction ({self.rule})")
        if correction is None:
            self.require_timely(books, auction)
        return self.outcome(books, auction, fitter).model_copy(
            update={"fits": tuple(fitter.fits), "reason": correction}
        )

    def require_timely(self, books: Books, auction: Auction) -> None:
        require(
            not has_cleared(auction),
            f"{self.action} comes before the auction, and {auction.name} has cleared a round ({self.rule}); "
            "the ISO corrects a mistake with correct_capacity",
        )

    def outcome(self, books: Books, auction: Auction, fitter: Fitter) -> Step:
        raise NotImplementedError


def explain_step(event: Step, review: Review, posting: Posting | None) -> Iterator[Line]:
    for fit in event.fits:
        yield from fit.lines()
    if event.published:
        yield f"On trust: {AS_PUBLISHED}."
    yield from event.arithmetic()
    yield f"Tariff: {event.request().rule}"
