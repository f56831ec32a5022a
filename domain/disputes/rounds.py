"""Correcting a round's result by hand: its entries are reversed, and the new result is settled like any other."""

from collections.abc import Iterator

from domain.auctions.auction import Auction, Round
from domain.auctions.closing import entries_in_force, reversals
from domain.auctions.events import PeriodPrices, RoundCleared, RoundPriced, RoundPublished, RoundRepriced
from domain.auctions.priced_rounds import priced_round
from domain.auctions.publication import fills_in_force
from domain.auctions.recording import period_prices, settle_as_given
from domain.auctions.released_capacity import capacity_shares, shares_of
from domain.auctions.settling import fills_of, settle_round
from domain.auctions.state import Auctions
from domain.core.action_dates import require_not_before, require_not_before_input
from domain.core.api import Books, BooksAsFirstSeen, Event, Price, Refused, decides, require
from domain.disputes.actions import CorrectRecordedRound, CorrectRoundPrices
from domain.network.state import Points


@decides(CorrectRoundPrices)
def correct_round_prices(action: CorrectRoundPrices, books: Books) -> Iterator[Event]:
    auction = correctable(books, action.auction, action.round)
    old = priced_round(books, auction, action.round).result
    starts = [period.start for period in old.prices]
    start = starts[0] if action.start is None and len(starts) == 1 else action.start
    require(start in starts, f"give `start`, the first day of a priced period: {', '.join(map(str, starts))}")
    prices = tuple(_with_prices(books, each, action.prices) if each.start == start else each for each in old.prices)
    require(prices != old.prices, f"round {action.round} already has these prices", "duplicate")
    yield from repriced_round(books, auction, action.round, prices, action.reason)
    yield from books.rules.after_round_correction(books, auction)


def _with_prices(books: Books, period: PeriodPrices, corrected: dict[str, Price]) -> PeriodPrices:
    kept = {books[Points].current(key): price for key, price in period.by_point.items()}
    by_point = kept | period_prices(books, period.term, corrected).by_point
    return PeriodPrices(start=period.start, end=period.end, by_point=by_point)


def repriced_round(
    books: Books, auction: Auction, round: str, prices: tuple[PeriodPrices, ...], reason: str
) -> Iterator[Event]:
    """Settle the same awards at other prices."""
    entries = entries_in_force(books, auction, round)
    award_count = auction.rounds[round].award_count
    result = RoundRepriced(auction=auction.name, round=round, prices=prices, award_count=award_count, reason=reason)
    yield from reversals(entries, reason)
    yield from settle_round(books, auction, result, fills_of(entries), shares_of(entries))


@decides(CorrectRecordedRound)
def correct_recorded_round(action: CorrectRecordedRound, books: Books) -> Iterator[Event]:
    auction = correctable(books, action.auction, action.round)
    cleared_here = was_cleared_here(books, auction, action.round)
    require(not cleared_here, f"round {action.round} was cleared here: use rerun_round", "not_permitted")
    entries = entries_in_force(books, auction, action.round)
    replaced = fills_in_force(books, auction, action.round)
    round = auction.rounds[action.round]
    yield from reversals(entries, action.reason)
    pays_for_capacity = not was_published(books, auction, action.round)
    shares = capacity_shares(as_first_seen(books, round), auction, round.plan) if pays_for_capacity else []
    yield from settle_as_given(action, books, auction, round.plan, shares, action.reason, replaced)
    yield from books.rules.after_round_correction(books, auction)


def correctable(books: Books, auction_name: str, round: str) -> Auction:
    auction = books[Auctions].named(auction_name)
    auction.require_not_final()
    result = auction.round(round).result
    if result is None:
        raise Refused(
            f"round {round} of {auction_name} has not cleared: use clear_round or record_round", code="wrong_state"
        )
    record = books.record(result)
    if isinstance(record.event, RoundPublished):
        require_not_before_input(books, record)
    else:
        require_not_before(books, record)
    return auction


def as_first_seen(books: Books, round: Round) -> BooksAsFirstSeen:
    assert round.first_result
    return BooksAsFirstSeen(books, round.first_result)


def was_published(books: Books, auction: Auction, round: str) -> bool:
    return _has_had(books, auction, round, RoundPublished)


def was_cleared_here(books: Books, auction: Auction, round: str) -> bool:
    return _has_had(books, auction, round, RoundCleared)


def _has_had(books: Books, auction: Auction, round: str, kind: type[RoundPriced]) -> bool:
    result = books.latest(kind, auction=auction.name, round=round)
    return result is not None and result.position > auction.rounds[round].reopened
