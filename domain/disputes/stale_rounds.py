"""An auction is stale when one of its rounds rests on a bid, a limit or an earlier round that has been corrected."""

from collections.abc import Iterator
from functools import partial

from domain.auctions.auction import Auction, Round
from domain.auctions.events import BidCorrected, RoundPriced, auction_scope
from domain.auctions.state import Auctions
from domain.core.actions import perform
from domain.core.api import Books, Derived, Event, month_of, share_hours
from domain.disputes.actions import RerunRound
from domain.disputes.effects import postings_after, totals
from domain.disputes.reruns import held_rounds, rerun_round, rounds_from
from domain.disputes.rounds import was_cleared_here
from domain.holdings.lots import net
from domain.network.events import NetworkLoaded
from domain.settlement.events import month_scope


def cleared_auctions(books: Books) -> Iterator[Derived]:
    for auction in books[Auctions].by_name.values():
        if not auction.final and held_rounds(auction):
            yield _results_of(books, auction)


def _results_of(books: Books, auction: Auction) -> Derived:
    def reads(event: BidCorrected | RoundPriced | NetworkLoaded) -> bool:
        if isinstance(event, NetworkLoaded):
            return event.reason is not None and event.network in auction.opened.networks.values()
        return event.auction == auction.name and event.reason is not None

    def holds_back(scope: str) -> bool:
        suspect = [each for each in held_rounds(auction) if _corrected_input(books, auction, each)]
        affected = [later for each in suspect for later in rounds_from(auction, each.plan.round)]
        months = {month_of(part.start) for each in affected for part in each.plan.term.months()}
        return scope == auction_scope(auction.name) or scope in map(month_scope, months)

    return Derived(
        subject=auction.name,
        position=auction.position,
        reads=reads,
        difference=lambda: next((why for _, why in _stale_rounds(books, auction)), None),
        refresh=partial(_reruns, books, auction),
        holds_back=holds_back,
    )


def _reruns(books: Books, auction: Auction, reason: str | None) -> Iterator[Event]:
    # Each round is looked at after the reruns before it, which may have taken it along.
    for round, why in _stale_rounds(books, auction):
        yield from rerun_round(RerunRound(auction=auction.name, round=round.plan.round, reason=reason or why), books)


def _stale_rounds(books: Books, auction: Auction) -> Iterator[tuple[Round, str]]:
    for round in held_rounds(auction):
        corrected = _corrected_input(books, auction, round)
        if corrected and (round.awaits_rerun or _would_clear_otherwise(books, auction, round)):
            yield round, f"{corrected} was corrected after round {round.plan.round} cleared"


def _corrected_input(books: Books, auction: Auction, round: Round) -> str | None:
    if round.cancelled or round.cleared is None:
        return None
    corrected = None
    if round.awaits_rerun:
        corrected = "a bid"
    for record in books.records(NetworkLoaded, after=round.cleared):
        if record.event.reason and record.event.network in round.networks:
            corrected = f"the network {record.event.network}"
    held = held_rounds(auction)
    for earlier in held[: held.index(round)]:
        if (earlier.cleared or 0) > round.cleared and share_hours(earlier.plan.hours, round.plan.hours):
            corrected = f"round {earlier.plan.round}"
    return corrected if corrected and was_cleared_here(books, auction, round.plan.round) else None


def _would_clear_otherwise(books: Books, auction: Auction, round: Round) -> bool:
    """Most corrections of a network touch no limit that matters, and only a trial can tell."""
    trial = books.as_of(books.position)
    trial.at = max(books.at, books.now)
    perform(trial, RerunRound(auction=auction.name, round=round.plan.round, reason="a trial"))
    moved = net(movement for record in trial.records_after(books.position) for movement in record.event.moved())
    return bool(moved) or any(totals(postings_after(trial, books.position)).values())
