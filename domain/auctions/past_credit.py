"""The credit that a party had in use at an earlier position: as it was recorded, and as corrected since (19.9.4)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from domain.auctions.auction import Auction, Round
from domain.auctions.closing import entries_in_force
from domain.auctions.events import BidCorrected, BidRejected, BidWithdrawn, Order
from domain.auctions.orders import standings_from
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


def used_in_auctions(seen: BooksAsFirstSeen, participant: str) -> Decimal:
    """Give what a party's bids and awards would have tied up at a decision's time, if they had been right then."""
    then = seen.as_recorded_then()
    used = then[Credit].used.get(participant, ZERO)
    for auction in then[Auctions].by_name.values():
        for name, round in () if auction.final else auction.rounds.items():
            if not round.closed_because():
                used += _added_by_corrected_bids(seen, auction.name, name, participant)
            elif round.result and seen[Auctions].named(auction.name).rounds[name].result != round.result:
                used += _cost_of_result(seen, auction.name, name, participant)
                used -= then[Credit].in_round(auction.name, name, participant)
    return used


def _added_by_corrected_bids(seen: BooksAsFirstSeen, auction: str, round: str, participant: str) -> Decimal:
    """A bid that was made, or merely withdrawn, after the decision changes nothing for it."""
    added, position = ZERO, seen.first.position
    for bid in {each.event.bid for each in seen.records(BidCorrected, auction=auction, round=round, after=position)}:
        records = list(seen.records(Order, BidWithdrawn, auction=auction, round=round, ref=bid))
        if earlier := [each for each in records if each.position < position]:
            corrections = [each for each in records[len(earlier) :] if type(each.event) is not BidWithdrawn]
            for sign, counted in ((-1, earlier), (1, [*earlier, *corrections])):
                standing = standings_from(counted)[bid]
                added += sign * standing.credit_used if standing.order.participant == participant else ZERO
    return added


def _cost_of_result(books: Books, auction: str, round: str, participant: str) -> Decimal:
    """It is read from the entries, because the register of credit forgets an auction once that is final."""
    paid: defaultdict[tuple[str, ...], Decimal] = defaultdict(Decimal)
    for entry in entries_in_force(books, books[Auctions].named(auction), round):
        for each in entry.event.commitments():
            paid[each.netted_within] += each.amount if each.participant == participant else ZERO
    return sum((max(ZERO, each) for each in paid.values()), ZERO)


class _InOrderOfReport(BooksAsFirstSeen):
    """Credit goes to purchases as they are reported, whatever their dates."""

    def is_dated_before(self, record: Record[Event]) -> bool:
        return False
