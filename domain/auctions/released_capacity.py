"""The capacity that a round sells without its being offered: ETCNL, Original Residual TCCs and withheld capacity."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.auction import Auction, Round
from domain.auctions.events import CapacityPaid, RoundEntry, RoundPlan
from domain.core.api import ZERO, Books, BooksAsFirstSeen, Holding, Hours, Movement, Record, Term, tidy
from domain.holdings.lots import by_holding, least, movements, net, opposites, slots

# A share that no decimal can state, such as a third, is kept to this many places.
MW_DECIMALS = 9


class ReleasedSet(NamedTuple):
    """This is one owner's set of capacity, as one step of an auction finds it."""

    at_start: list[Movement]
    """These are its lots as they were when bidding began."""
    available: list[Movement]
    """These are its lots now, without any MW that it has gained since."""


class Shift(NamedTuple):
    """Some of a set's MW are valued in another round than the percents alone would say."""

    this_round_mw: Decimal = ZERO
    earlier_rounds_mw: Decimal = ZERO


NO_SHIFT = Shift()


class CapacityShare(NamedTuple):
    """This is what one round takes of one set in one priced period."""

    used: tuple[Movement, ...]
    """Each day gives up its own share."""
    period: Term
    base_mw: Decimal
    """This is the set's least MW in the period, when bidding began."""
    mw: Decimal
    """The round pays for these."""
    shifted_mw: Decimal = ZERO
    as_release: bool = False

    @property
    def holding(self) -> Holding:
        return self.used[0].holding


def released_sets(
    books: Books, auction: Auction, plan: RoundPlan, kinds: Sequence[str], first: Round | None
) -> dict[Holding, ReleasedSet]:
    """Give the sets of these kinds over a round's term. Bidding began with the `first` round, or else begins now."""
    if not kinds:
        return {}
    moved = movements(books, during=plan.term, kinds=kinds)
    at_start = moved
    if first and first.cleared:
        was_rerun = first.cleared != first.first_result
        as_seen = BooksAsFirstSeen(books, first.first_result) if was_rerun and first.first_result else books
        at_start = [each for each in movements(as_seen, during=plan.term, kinds=kinds) if each.position < first.cleared]
    positions_at_start = {each.position for each in at_start}
    since = by_holding(each.movement.within(plan.term) for each in moved if each.position not in positions_at_start)
    sets = {}
    for holding, lots in by_holding(net(each.movement.within(plan.term) for each in at_start)).items():
        given_up = [lot for lot in net(since.get(holding, [])) if lot.mw < 0]
        sets[holding] = ReleasedSet(at_start=lots, available=net([*lots, *given_up]))
    return sets


def sets_released_by(books: Books, auction: Auction, plan: RoundPlan) -> dict[Holding, ReleasedSet]:
    first = auction.first_cleared(plan.hours)
    is_the_first = first is not None and first.plan == plan
    return released_sets(books, auction, plan, auction.released_kinds(plan), None if is_the_first else first)


def used_up(
    available: Sequence[Movement],
    term: Term,
    hours: Hours,
    percent: Decimal,
    percent_left: Decimal,
    shift: Shift = NO_SHIFT,
) -> list[Movement]:
    """A step makes its part of what is left available, day by day, and that part is used up whether or not it sells."""
    used = []
    for slot in slots(available, term, hours):
        share_mw = (slot.mw + shift.earlier_rounds_mw) * percent / percent_left + shift.this_round_mw
        mw = min(slot.mw, tidy(round(share_mw, MW_DECIMALS)))
        if mw > 0:
            used.append(slot.part_of(slot.lots[0], mw))
    return net(used)


def paid_mw(base_mw: Decimal, percent: Decimal, shifted_mw: Decimal, least_used_mw: Decimal) -> Decimal:
    """A round pays for its percent of the set (19.9.2), but never for more than it made available throughout."""
    return tidy(max(ZERO, min(base_mw * percent / 100 + shifted_mw, least_used_mw)))


def capacity_shares(books: Books, auction: Auction, plan: RoundPlan) -> list[CapacityShare]:
    """Give the round's share of each set that it releases, period by period."""
    return list(shares_of_sets(books, auction, plan, sets_released_by(books, auction, plan)))


def shares_of_sets(
    books: Books, auction: Auction, plan: RoundPlan, sets: Mapping[Holding, ReleasedSet]
) -> Iterator[CapacityShare]:
    if not sets or not plan.percent:
        return
    percent_left = auction.percent_left(plan)
    shifts = dict(books.rules.capacity_shifts(books, auction, plan, sets))
    for holding, released in sets.items():
        shift = shifts.get(holding, NO_SHIFT)
        for period in auction.periods(plan):
            if used := used_up(released.available, period, plan.hours, plan.percent, percent_left, shift):
                base_mw = least(released.at_start, period, plan.hours).mw
                mw = paid_mw(base_mw, plan.percent, shift.this_round_mw, least(used, period, plan.hours).mw)
                yield CapacityShare(tuple(used), period, base_mw, mw, shift.this_round_mw)


def shares_of(entries: Sequence[Record[RoundEntry]]) -> list[CapacityShare]:
    """Give the shares that a round's entries paid for, so that they can be settled again at other prices."""
    return [
        CapacityShare(
            used=tuple(opposites(paid.movements)),
            period=paid.term,
            base_mw=paid.base_mw,
            mw=paid.mw,
            shifted_mw=paid.shifted_mw,
            as_release=paid.as_release,
        )
        for paid in (record.event for record in entries)
        if isinstance(paid, CapacityPaid)
    ]
