"""A round's residual revenue follows corrected shares, even if the round itself cannot be held again (19.9.2)."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import Any

from domain.auctions.auction import Auction
from domain.auctions.closing import entries_in_force, reversals
from domain.auctions.events import AuctionAmended, ResidualAllocated, RoundEntry, auction_scope
from domain.auctions.priced_rounds import priced_round
from domain.auctions.settling import residual_entries
from domain.auctions.state import Auctions
from domain.core.api import ZERO, Books, Derived, Event, Record, derives
from domain.disputes.reruns import held_rounds
from domain.disputes.stale_rounds import left_to_stand_at, may_clear_otherwise


@derives("revenue split", inputs=(AuctionAmended,))
def shared_residuals(books: Books) -> Iterator[Derived]:
    for auction in books[Auctions].by_name.values():
        held = [] if auction.final else [each for each in held_rounds(auction) if each.result]
        if held:
            yield Derived(
                subject=auction.name,
                scope=auction_scope(auction.name),
                # It comes after the results, because a rerun shares the residual too.
                made=(held[-1].first_result or 0) + 1,
                position=min(each.result or 0 for each in held),
                term=None,
                inputs_since=partial(_amendments_since, books, auction),
                difference=partial(_difference, books, auction),
                refresh=partial(_shared_again, books, auction),
            )


def _amendments_since(books: Books, auction: Auction, after: int) -> Iterator[int]:
    """If nothing but the shares has changed, then the result is what is stale, and nothing can block its rerun."""
    amendments = books.records(AuctionAmended, auction=auction.name, after=after)
    for position in (each.position for each in amendments if each.event.revenue_shares is not None):
        if 0 < left_to_stand_at(books, auction) < position or may_clear_otherwise(books, auction):
            yield position


def _difference(books: Books, auction: Auction) -> str | None:
    changed = (name for name in auction.rounds if any(_changes(books, auction, name)))
    return next((f"the residual revenue of round {name} would be shared otherwise" for name in changed), None)


def _shared_again(books: Books, auction: Auction, reason: str | None) -> Iterator[Event]:
    auction = books[Auctions].named(auction.name)
    for name in auction.rounds:
        wrong, right = _changes(books, auction, name)
        yield from reversals(wrong, reason or "the revenue shares were corrected")
        yield from right
    yield from books.rules.after_round_correction(books, auction)


def _changes(books: Books, auction: Auction, round: str) -> tuple[list[Record[Any]], list[ResidualAllocated]]:
    """Give the owners' entries that are wrong, and those that are missing."""
    paid = [each for each in entries_in_force(books, auction, round) if isinstance(each.event, ResidualAllocated)]
    residual = sum((each.event.postings[0].amount for each in paid), ZERO)
    due = list(residual_entries(priced_round(books, auction, round), residual)) if paid else []
    kept = {_share(each.event) for each in paid} & set(map(_share, due))
    return [each for each in paid if _share(each.event) not in kept], [each for each in due if _share(each) not in kept]


def _share(entry: RoundEntry) -> tuple[str, Decimal]:
    return entry.participant, entry.postings[0].amount
