"""Holding a round again, with the corrections, and then the rounds that came after it (19.9.6)."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from domain.auctions.actions import Engine
from domain.auctions.auction import Auction, Round
from domain.auctions.clearing import clear
from domain.auctions.closing import entries_in_force, reversals
from domain.auctions.events import (
    AuctionAmended,
    ResidualAllocated,
    RoundCleared,
    RoundEntry,
    RoundRecorded,
    RoundRepriced,
    TccAwarded,
)
from domain.auctions.priced_rounds import priced_round
from domain.auctions.readmission import bids_judged_again
from domain.auctions.released_capacity import capacity_shares, shares_of
from domain.auctions.settling import fills_of, residual_shares, settle_round
from domain.core.api import ZERO, Books, Event, Record, decides, require, share_hours
from domain.disputes.actions import RerunRound
from domain.disputes.offers import offers_fitted_to_holdings
from domain.disputes.rounds import as_first_seen, correctable, repriced_round, was_cleared_here, was_published
from domain.disputes.stage_two import stage_two_decided_again
from domain.disputes.trials import has_changed

Entries = Sequence[Record[RoundEntry]]


@decides(RerunRound)
def rerun_round(action: RerunRound, books: Books) -> Iterator[Event]:
    auction = correctable(books, action.auction, action.round)
    position = books.position
    rounds = rounds_from(auction, action.round)
    yield from _unused_network(auction, rounds, action.reason)
    yield from rerun(books, auction, rounds, action.reason, action.engine)
    require(
        was_cleared_here(books, auction, action.round) or has_changed(books, position),
        f"round {action.round} was cleared elsewhere, so a rerun keeps its awards and prices, and nothing else has "
        "changed: use correct_recorded_round",
        "not_permitted",
    )


def _unused_network(auction: Auction, rounds: Sequence[Round], reason: str) -> Iterator[Event]:
    """A network that was given after the last round had cleared can only be meant for a rerun."""
    networks = auction.opened.networks
    if all(each.networks_by_season() != networks for each in auction.rounds.values()):
        names = tuple(each.plan.round for each in rounds)
        yield AuctionAmended(auction=auction.name, reason=reason, networks=networks, rounds=names, corrects_rounds=True)


def held_rounds(auction: Auction) -> list[Round]:
    """Give the rounds that have ever cleared, in the order in which they first did."""
    held = [each for each in auction.rounds.values() if each.first_result]
    return sorted(held, key=lambda each: each.first_result or 0)


def rounds_from(auction: Auction, name: str) -> list[Round]:
    """Give a round and those that it affects. On-peak and off-peak rounds do not affect each other (19.9.5)."""
    held = held_rounds(auction)
    first = auction.rounds[name]
    affected = [first]
    for later in held[held.index(first) + 1 :]:
        if any(share_hours(later.plan.hours, each.plan.hours) for each in affected):
            affected.append(later)
    return affected


def rerun(
    books: Books,
    auction: Auction,
    rounds: Sequence[Round],
    reason: str,
    engine: Engine = "highs",
    correction: Iterable[Event] = (),
) -> Iterator[Event]:
    """Reverse the rounds, make the correction on books that have none of their entries, and hold them again."""
    # A published round is NYISO's own result, and pays for no capacity here. Only its residual can change.
    published = [each for each in rounds if was_published(books, auction, each.plan.round)]
    rounds = [each for each in rounds if each not in published]
    entries = [entries_in_force(books, auction, each.plan.round) for each in rounds]
    yield from reversals([record for each in entries for record in each], reason)
    yield from correction
    for round, old_entries in zip(rounds, entries, strict=True):
        if round.cancelled:
            continue
        if was_cleared_here(books, auction, round.plan.round):
            yield from _cleared_again(books, auction, round, old_entries, reason, engine)
        else:
            yield from _recorded_again(books, auction, round, old_entries, reason)
    for round in published:
        yield from _residual_shared_again(books, auction, round, reason)
    yield from books.rules.after_round_correction(books, auction)


def _cleared_again(
    books: Books, auction: Auction, round: Round, old_entries: Entries, reason: str, engine: Engine
) -> Iterator[Event]:
    name = round.plan.round
    old_results = list(books.records(RoundCleared, RoundRepriced, auction=auction.name, round=name))
    old_mw = _mw_by_bid(old_entries)
    yield from bids_judged_again(books, auction, round)
    yield from offers_fitted_to_holdings(books, auction, round)
    yield from clear(as_first_seen(books, round), auction, round.plan, engine, reason)
    if round.plan.stage == 2:
        yield from stage_two_decided_again(books, auction, round, reason)
    if isinstance(by_hand := old_results[-1].event, RoundRepriced):
        solved = [each.event for each in old_results if isinstance(each.event, RoundCleared)][-1]
        same_prices = priced_round(books, auction, name).result.prices == solved.prices
        if same_prices and _mw_by_bid(entries_in_force(books, auction, name)) == old_mw:
            books.notes.append(f"round {name} cleared as before, so it keeps the prices that were set by hand")
            yield from repriced_round(books, auction, name, by_hand.prices, by_hand.reason or reason)
        else:
            books.notes.append(f"round {name} has a new result, which replaces the prices that were set by hand")


def _recorded_again(books: Books, auction: Auction, round: Round, old_entries: Entries, reason: str) -> Iterator[Event]:
    """A round that was cleared elsewhere keeps its awards and prices. Only the capacity that it pays for can change."""
    old = priced_round(books, auction, round.plan.round).result
    result = RoundRecorded.based_on(old, reason=reason)
    shares = capacity_shares(as_first_seen(books, round), auction, round.plan)
    yield from settle_round(books, auction, result, fills_of(old_entries), shares)


def _residual_shared_again(books: Books, auction: Auction, round: Round, reason: str) -> Iterator[Event]:
    entries = entries_in_force(books, auction, round.plan.round)
    residuals = [each.event for each in entries if isinstance(each.event, ResidualAllocated)]
    paid = {each.participant: each.postings[0].amount for each in residuals}
    if paid != residual_shares(auction, sum(paid.values(), ZERO)):
        result = priced_round(books, auction, round.plan.round).result.model_copy(update={"reason": reason})
        prices = [each.event.price for each in entries if isinstance(each.event, TccAwarded)]
        fills = [fill._replace(price=price) for fill, price in zip(fills_of(entries), prices, strict=True)]
        yield from reversals(entries, reason)
        yield from settle_round(books, auction, result, fills, shares_of(entries))


def _mw_by_bid(entries: Entries) -> dict[str, Decimal]:
    return {fill.bid: fill.mw for fill in fills_of(entries)}
