"""Taking a round back to before it cleared, with the rounds that followed it (19.9.6)."""

from collections.abc import Iterator

from domain.auctions.auction import Auction
from domain.auctions.closing import entries_in_force, reopen, reversals
from domain.auctions.events import (
    AuctionClosed,
    RoundCleared,
    RoundPriced,
    RoundPublished,
    RoundRecorded,
    RoundRepriced,
    RoundsReopened,
)
from domain.auctions.state import Auctions
from domain.core.actions import undoes
from domain.core.api import RULEBOOK, Books, Event, Record, require
from domain.core.errors import require_none
from domain.disputes.bids import orders_restated
from domain.disputes.reruns import rounds_from
from domain.disputes.rounds import correctable
from domain.disputes.stage_two import stage_two_undecided
from domain.fixed_price.stale_prices import pricing_auctions
from domain.fixed_price.state import FixedPrices


@undoes(RoundCleared, RoundRecorded, RoundRepriced, RoundPublished)
def reopen_rounds(record: Record[RoundPriced], books: Books, reason: str) -> Iterator[Event]:
    auction, name = books[Auctions].named(record.event.auction), record.event.round
    auction.require_not_final()
    _require_the_whole_result(record, auction)
    rounds = rounds_from(auction, name)
    for each in rounds:
        if each.result:
            correctable(books, auction.name, each.plan.round)
    require_none(_prices_taken_from(books, auction), "wrong_state")
    if auction.closed_at and (closed := books.latest(AuctionClosed, auction=auction.name)):
        yield from reopen(closed, books, reason)
    names = tuple(each.plan.round for each in rounds)
    yield from reversals([entry for each in names for entry in entries_in_force(books, auction, each)], reason)
    yield RoundsReopened(auction=auction.name, rounds=names, reason=reason, edition=RULEBOOK)
    books.notes.append(f"round {', '.join(names)} of {auction.name} must be held again, or the auction cancelled")
    for each in rounds:
        if not each.cancelled:
            yield from orders_restated(books, auction, each, reason)
    yield from stage_two_undecided(books, auction, rounds, reason)


def _require_the_whole_result(record: Record[RoundPriced], auction: Auction) -> None:
    """Whoever names a correction of a result may mean to undo only that."""
    round = auction.rounds[record.event.round]
    problem = f"round {round.plan.round} of {auction.name} has no result now: clear_round holds it"
    require(round.result, problem, "wrong_state")
    require(
        record.position == round.first_result,
        f"event {record.position} is not the first result of round {round.plan.round}: reverse event "
        f"{round.first_result} to reopen the round, or correct it with rerun_round, correct_round_prices or "
        "correct_recorded_round",
        "not_permitted",
    )


def _prices_taken_from(books: Books, auction: Auction) -> Iterator[str]:
    for award in books[FixedPrices].awards.values():
        if award.mw and not (award.parent or award.final) and auction.name in pricing_auctions(books, award):
            yield f"{award.tcc} takes its price from {auction.name}, so first reverse event {award.position}"
