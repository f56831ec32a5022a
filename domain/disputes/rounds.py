"""Correcting a round's result: its entries are reversed, and the new result is settled like any other."""

from collections.abc import Iterable, Iterator, Sequence

from domain.auctions.actions import Engine
from domain.auctions.clearing import clear
from domain.auctions.closing import entries_in_force, reversals
from domain.auctions.events import (
    PeriodPrices,
    RoundCleared,
    RoundRecorded,
    RoundRepriced,
)
from domain.auctions.priced_rounds import priced_round
from domain.auctions.recording import period_prices, settle_as_given
from domain.auctions.released_capacity import capacity_shares, shares_of
from domain.auctions.settling import fills_of, settle_round
from domain.auctions.state import Auction, Auctions
from domain.core.books import Books
from domain.core.calendar import share_hours
from domain.core.errors import require
from domain.core.events import Event
from domain.disputes.actions import CorrectRecordedRound, CorrectRoundPrices, RerunRound
from domain.disputes.offers import cut_to_holdings
from domain.network.state import Points


def correctable(books: Books, auction_name: str, round: str) -> Auction:
    auction = books[Auctions].named(auction_name)
    auction.require_not_final()
    require(auction.round(round).result, f"round {round} of {auction_name} has not cleared")
    return auction


def was_cleared_here(books: Books, auction: Auction, round: str) -> bool:
    return books.latest(RoundCleared, auction=auction.name, round=round) is not None


def correct_round_prices(action: CorrectRoundPrices, books: Books) -> Iterator[Event]:
    auction = correctable(books, action.auction, action.round)
    old, entries = priced_round(books, auction, action.round).result, entries_in_force(books, auction, action.round)
    starts = [period.start for period in old.prices]
    require(
        action.start in starts or (action.start is None and len(starts) == 1),
        f"give `start`, the first day of a priced period: {', '.join(map(str, starts))}",
    )
    prices = tuple(
        _corrected(action, books, each) if action.start in (None, each.start) else each for each in old.prices
    )
    require(prices != old.prices, f"round {action.round} already has these prices")
    result = RoundRepriced(
        auction=action.auction, round=action.round, prices=prices, award_count=old.award_count, reason=action.reason
    )
    yield from reversals(entries, action.reason)
    yield from settle_round(books, auction, result, fills_of(entries), shares_of(entries))
    yield from books.rules.after_round_correction(books, auction)


def _corrected(action: CorrectRoundPrices, books: Books, period: PeriodPrices) -> PeriodPrices:
    kept = {books[Points].current(key): price for key, price in period.by_point.items()}
    return period.model_copy(update={"by_point": kept | period_prices(books, period.term, action.prices).by_point})


def rerun(
    books: Books, auction: Auction, rounds: Sequence[str], reason: str, engine: Engine = "highs",
    correction: Iterable[Event] = (),
) -> Iterator[Event]:  # fmt: skip
    """Reverse the rounds and hold them again. A lazy `correction` sees the books with none of their entries."""
    entries = {name: entries_in_force(books, auction, name) for name in rounds}
    yield from reversals([record for each in entries.values() for record in each], reason)
    yield from correction
    for name, old_entries in entries.items():
        plan = auction.rounds[name].plan
        if was_cleared_here(books, auction, name):
            sold_mw = {fill.bid: fill.mw for fill in fills_of(old_entries)}
            yield from cut_to_holdings(books, auction.name, auction.rounds[name], sold_mw)
            yield from clear(books, auction, plan, engine, reason)
        else:
            result = RoundRecorded(**{**dict(priced_round(books, auction, name).result), "reason": reason})
            yield from settle_round(
                books, auction, result, fills_of(old_entries), capacity_shares(books, auction, plan)
            )
    yield from books.rules.after_round_correction(books, auction)


def _cleared_since(books: Books, auction: Auction, rounds: Sequence[str]) -> Iterator[str]:
    """The other auctions that have since traded TCCs for the same days."""
    again = [auction.rounds[name] for name in rounds]
    for other in books[Auctions].by_name.values():
        if other.name != auction.name and any(
            (each.first_result or 0) > (own.first_result or 0) and each.plan.term.overlap(own.plan.term)
            for each in other.rounds.values()
            if each.award_count
            for own in again
        ):
            yield other.name


def rerun_round(action: RerunRound, books: Books) -> Iterator[Event]:
    auction = correctable(books, action.auction, action.round)
    require(
        was_cleared_here(books, auction, action.round),
        f"round {action.round} was cleared elsewhere, so it cannot be rerun: use correct_recorded_round",
    )
    rounds = _affected(action, auction)
    if later := ", ".join(_cleared_since(books, auction, rounds)):
        books.notes.append(f"the awards of {later} came later and are now fixed, which can change MW and prices")
    yield from rerun(books, auction, rounds, action.reason, action.engine)


def _affected(action: RerunRound, auction: Auction) -> list[str]:
    """In the order in which they first cleared. On-peak and off-peak rounds do not affect each other (19.9.5)."""
    cleared = sorted((each.first_result, name) for name, each in auction.rounds.items() if each.first_result)
    names, affected = [name for _, name in cleared], [auction.rounds[action.round].plan]
    for name in names[names.index(action.round) + 1 :]:
        plan = auction.rounds[name].plan
        if any(share_hours(plan.hours, each.hours) for each in affected):
            affected.append(plan)
    return [plan.round for plan in affected]


def correct_recorded_round(action: CorrectRecordedRound, books: Books) -> Iterator[Event]:
    auction = correctable(books, action.auction, action.round)
    require(
        not was_cleared_here(books, auction, action.round), f"round {action.round} was cleared here: use rerun_round"
    )
    entries, plan = entries_in_force(books, auction, action.round), auction.rounds[action.round].plan
    yield from reversals(entries, action.reason)
    yield from settle_as_given(action, books, auction, plan, shares_of(entries), action.reason)
    yield from books.rules.after_round_correction(books, auction)
