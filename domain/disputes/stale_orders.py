"""The orders of an open round are stale when a correction changes its points, or their parties' credit or MW."""

from collections.abc import Iterator
from functools import partial

from domain.auctions.auction import Auction, Round
from domain.auctions.events import BidCorrected, auction_scope
from domain.auctions.readmission import bids_judged_again, changed_verdicts
from domain.auctions.state import Auctions
from domain.core.api import Books, Derived, EntryReversed, Event, derives, events_since
from domain.core.staleness import LAST
from domain.disputes.offers import offers_fitted_to_holdings, refitted_offers
from domain.network.events import NetworkLoaded
from domain.participants.events import ParticipantRegistered

INPUTS = (ParticipantRegistered, BidCorrected, EntryReversed, NetworkLoaded)


@derives("order", inputs=INPUTS)
def open_orders(books: Books) -> Iterator[Derived]:
    for auction in books[Auctions].by_name.values():
        if rounds := [each for each in auction.rounds.values() if not each.closed_because()]:
            yield Derived(
                subject=auction.name,
                scope=auction_scope(auction.name),
                made=LAST,
                position=auction.position,
                term=None,
                inputs_since=events_since(books, INPUTS),
                difference=partial(_difference, books, auction, rounds),
                refresh=partial(_restated, books, auction, rounds),
            )


def _difference(books: Books, auction: Auction, rounds: list[Round]) -> str | None:
    for round in rounds:
        if changed_verdicts(books, auction, round):
            return f"a bid in round {round.plan.round} would now be judged otherwise"
        if refitted_offers(books, auction, round):
            return f"an offer in round {round.plan.round} no longer matches its holder's MW"
    return None


def _restated(books: Books, auction: Auction, rounds: list[Round], reason: str | None) -> Iterator[Event]:
    # The last rounds' offers give way first.
    for round in reversed(rounds):
        yield from offers_fitted_to_holdings(books, auction, round)
        yield from bids_judged_again(books, auction, round)
