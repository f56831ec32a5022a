"""The credit that a party had in use at an earlier position: as it was recorded, and as corrected since (19.9.4)."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from domain.auctions.auction import Auction, Round
from domain.auctions.events import BidRejected
from domain.auctions.state import Auctions, Credit
from domain.core.api import ZERO, Books, BooksAsFirstSeen, Event, Record


class PastCredit:
    """It starts just before a position, and can only move forward."""

    def __init__(self, books: Books, position: int) -> None:
        self._books = books
        self._position = position
        self.as_recorded = books.as_of(position - 1)[Credit]

    def at_each(self, records: Sequence[Record[Any]]) -> Iterator[Record[Any]]:
        """Give these records in order, having moved to just before each. They must be of types that use credit."""
        wanted = {each.position for each in records}
        for record in self._books.records(*Credit.follows, BidRejected, after=self._position - 1):
            self._position = record.position
            if record.position in wanted:
                wanted.remove(record.position)
                yield record
            if not wanted:
                return
            self.as_recorded.fold(record)

    def used_outside(self, auction: Auction, round: Round, participant: str) -> Decimal:
        """A round that had cleared counts with its corrected result, and a purchase as it now stands, if it does."""
        books = self._books
        ahead = books[Credit].purchases_ahead(participant, books.record(self._position).at.date())
        used = sum(
            (each.amount for each in ahead if _InOrderOfReport(books, self._position).counts(each.position)), ZERO
        )
        for other in books[Auctions].by_name.values():
            for name, each in other.rounds.items():
                if (other.name, name) != (auction.name, round.plan.round):
                    may_be_corrected = not other.final and each.first_result and each.first_result < self._position
                    credit = books[Credit] if may_be_corrected else self.as_recorded
                    used += credit.in_round(other.name, name, participant)
        return used


class _InOrderOfReport(BooksAsFirstSeen):
    """Credit goes to purchases as they are reported, whatever their dates."""

    def is_dated_before(self, record: Record[Event]) -> bool:
        return False
