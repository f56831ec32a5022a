"""The results of rounds that an action decided here, with their entries."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from domain.auctions.events import RoundCleared, RoundEntry, RoundPriced
from domain.auctions.funding import clearing_behind
from domain.auctions.priced_rounds import PricedRound
from domain.auctions.state import Auctions
from domain.core.api import Books, Event, Record
from domain.network.state import Points


class DecidedResult(NamedTuple):
    """A round was cleared here, or was cleared here earlier and has now had its prices corrected."""

    priced: PricedRound
    cleared: RoundCleared
    entries: list[RoundEntry]

    @property
    def name(self) -> str:
        return f"round {self.cleared.round} of {self.cleared.auction}"


def decided_results(books: Books, records: Sequence[Record[Event]]) -> Iterator[DecidedResult]:
    """Rounds that were recorded from elsewhere are kept as given, and are left out. So are results since replaced."""
    entries = [record.event for record in records if isinstance(record.event, RoundEntry)]
    for record in records:
        if isinstance(record.event, RoundPriced):
            auction = books[Auctions].named(record.event.auction)
            priced = PricedRound(auction, record.event, record.position, books[Points])
            is_in_force = auction.rounds[record.event.round].result == record.position
            if is_in_force and (cleared := clearing_behind(books, priced)):
                yield DecidedResult(priced, cleared, [each for each in entries if each.result == record.position])
