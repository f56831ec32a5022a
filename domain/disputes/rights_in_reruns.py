"""A rerun sees the rights as the round first saw them, with the corrections.

Whatever was awarded or sold later was fitted around the round's awards. If the rerun held it fixed, a rerun with
nothing corrected would cut those awards. Whether the new result can stand beside the later rights is tested
afterwards, on the real holdings.
"""

from collections.abc import Callable
from copy import copy
from functools import cache
from typing import Any, TypeVar

from domain.auctions.auction import Auction, Round
from domain.auctions.events import RoundEntry
from domain.auctions.state import Auctions
from domain.capacity.events import CapacityStep
from domain.capacity.steps import first_taken
from domain.core.api import Books, EntryReversed, Event, Movement
from domain.core.history import Moved, MovementFilter
from domain.core.steps import Steps
from domain.fixed_price.events import FixedPriceAwarded, FixedPriceCorrected, NominationsAllocated
from domain.fixed_price.state import FixedPrices
from domain.holdings.events import TccIssued
from domain.incremental.events import IncrementalAccepted, ReservedTccsActivated

T = TypeVar("T")


class BooksAsFirstSeen(Books):
    """These are the same books, but for the outstanding and the promised rights, which are those of a round's time."""

    def __init__(self, books: Books, auction: Auction, round: Round) -> None:
        assert round.first_result
        self._books = books
        self._first_result = books.record(round.first_result)
        self._counts_at = cache(self._counts)
        promised = _promised_before(books, round.first_result)
        self.rules = copy(books.rules)
        self.rules.promised_rights = Steps(lambda books: promised)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._books, name)

    def cached_across(self, harmless: tuple[type[Event], ...], make: Callable[..., T], *arguments: object) -> T:
        return make(self, *arguments)

    def movements(self, wanted: MovementFilter) -> list[Moved]:
        return [each for each in self._books.movements(wanted) if self._counts_at(each.position)]

    def _counts(self, position: int) -> bool:
        """Tell whether the round would have seen an event, if everything had been recorded rightly and in time."""
        first = self._first_result
        if position < first.position:
            return True
        record = self.record(position)
        match event := record.event:
            case RoundEntry(auction=auction, round=round) | EntryReversed(auction=str(auction), round=str(round)):
                its_first_result = self[Auctions].named(auction).rounds[round].first_result or position
                return its_first_result <= first.position
            case EntryReversed():
                return self._counts_at(event.reverses)
            case FixedPriceCorrected():
                return self._counts_at(self[FixedPrices].named(event.tcc).position)
            case ReservedTccsActivated():
                return event.transfer < first.position
            case CapacityStep():
                return self._step_counts(event)
            case TccIssued():
                # A grant or a recorded holding is no decision of this market, but a right that had been left out.
                return True
            case FixedPriceAwarded() | NominationsAllocated() | IncrementalAccepted():
                # These were fitted around the round's awards, whatever their date.
                return False
        return record.at < first.at

    def _step_counts(self, step: CapacityStep) -> bool:
        """A step belongs before its own auction's rounds, and one that was taken again keeps its first place."""
        first = self._first_result
        rounds = self[Auctions].named(step.auction).rounds.values()
        if any(each.first_result and each.first_result <= first.position for each in rounds):
            return True
        original = first_taken(self, step)
        return original.position < first.position or original.at < first.at


def _promised_before(books: Books, position: int) -> list[Movement]:
    earlier = books.as_of(position - 1)
    if not any(books.rules.promised_rights(earlier)):
        return []
    for record in books.records(EntryReversed, after=position):
        if record.event.reverses < position:
            earlier.add(record.event)
    return list(books.rules.promised_rights(earlier))
