"""Which later events count for a decision that is made again, where their dates alone do not say."""

from domain.auctions.events import RoundEntry
from domain.auctions.state import Auctions
from domain.capacity.events import CapacityStep, ResidualCapacityAllocated
from domain.capacity.steps import first_taken
from domain.core.api import BooksAsFirstSeen, Entry, Record, counts_for
from domain.holdings.events import TccIssued, TccRetired, TccUnbundled, TitleTaken
from domain.incremental.events import AwardStep
from domain.trading.state import Titles


@counts_for(RoundEntry)
def results_keep_their_rounds_place(record: Record[RoundEntry], seen: BooksAsFirstSeen) -> bool:
    round = seen[Auctions].named(record.event.auction).rounds[record.event.round]
    return (round.first_result or record.position) <= seen.first.position


@counts_for(CapacityStep)
def steps_come_before_their_rounds(record: Record[CapacityStep], seen: BooksAsFirstSeen) -> bool:
    """A step belongs before its own auction's rounds, and one that was taken again keeps its first place."""
    if isinstance(seen.first.event, CapacityStep) and seen.first.event.auction == record.event.auction:
        # Its later steps are reversed before it is taken again, so those in force come before it.
        return True
    rounds = seen[Auctions].named(record.event.auction).rounds.values()
    if any(each.first_result and each.first_result <= seen.first.position for each in rounds):
        return True
    original = first_taken(seen, record.event)
    return original.position < seen.first.position or seen.is_dated_before(original)


@counts_for(TccIssued)
def grants_were_left_out(record: Record[TccIssued], seen: BooksAsFirstSeen) -> bool:
    """A grant or a recorded holding is no decision of this market, but a right that had been left out.

    An allocation of residual capacity stays open for years, and so does an Incremental award.
    They count only an older right, or the replacement of one.
    """
    if not isinstance(seen.first.event, ResidualCapacityAllocated | AwardStep) or seen.is_dated_before(record):
        return True
    older = (
        each
        for each in seen.reversed_since(TccIssued)
        if each.position < seen.first.position or seen.is_dated_before(each)
    )
    return any(_may_replace(record.event, each.event) for each in older)


def _may_replace(right: TccIssued, wrong: TccIssued) -> bool:
    same_path = (right.poi, right.pow) == (wrong.poi, wrong.pow)
    return right.tcc == wrong.tcc or (
        right.kind == wrong.kind and (same_path or right.participant == wrong.participant)
    )


@counts_for(TitleTaken, TccUnbundled, TccRetired)
def sales_go_by_their_dates(record: Record[Entry], seen: BooksAsFirstSeen) -> bool:
    return seen.is_dated_before(record) or seen[Titles].replaces_an_input(record.position, seen.first.position)
