"""The share of each released set that a round uses up, and the MW that it pays for."""

from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.verifier.arithmetic import ZERO
from ledger.verifier.auctions.seen import rights_seen, when_bidding_began
from ledger.verifier.auctions.sets import MW_DECIMALS, ReleasedSet, released_sets, used_up
from ledger.verifier.books.auctions import Auctions, Round
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import Term
from ledger.verifier.capacity.aar_rounds import annual_rounds
from ledger.verifier.capacity.books import Steps
from ledger.verifier.events import Event
from ledger.verifier.lots import Holding, Lot, by_holding, least
from ledger.verifier.state import State


class Share(NamedTuple):
    used: list[Lot]
    mw: Decimal
    """The round pays for these."""
    base_mw: Decimal
    """The set's least MW in the priced period, when bidding began."""
    shifted_mw: Decimal = ZERO


Shares = dict[tuple[Holding, Term], Share]


def sets_of(result: Event, state: State, kinds: Collection[str] = ()) -> dict[Holding, ReleasedSet]:
    """By default, those of the kinds that the round releases."""
    auction, held = state[Auctions].of(result)
    moved = rights_seen(result, state, kinds or auction.released_kinds(held.plan))
    return released_sets(moved, held.plan.term, _first_if_another(result, state), state)


def _first_if_another(result: Event, state: State) -> Round | None:
    auction, held = state[Auctions].of(result)
    first = auction.first_held(held.plan.hours)
    return None if first is held else first


def shares_due(result: Event, state: State) -> Shares:
    """By set and priced period."""
    if result.type == "RoundPublished" or not state[Auctions].of(result)[1].plan.percent:
        return {}
    return dict(_by_least_mw(result, state) if result.edition == 1 else _day_by_day(result, state))


def _day_by_day(result: Event, state: State) -> Iterator[tuple[tuple[Holding, Term], Share]]:
    """Each day gives up its own share. The round pays its percent, of no more than it made available throughout."""
    auction, held = state[Auctions].of(result)
    plan, sets = held.plan, sets_of(result, state)
    shifts = dict(_behind_aars(result, state, sets))
    for holding, released in sets.items():
        more_mw, taken_mw = shifts.get(holding, (ZERO, ZERO))
        for period in auction.periods(plan):
            fraction = plan.percent / auction.percent_left(plan)
            if used := used_up(released.available, period, plan.hours, fraction, more_mw, taken_mw):
                base_mw = least(released.at_start, period, plan.hours)
                mw = max(ZERO, min(base_mw * plan.percent / 100 + more_mw, least(used, period, plan.hours)))
                yield (holding, period), Share(used, mw, base_mw, more_mw)


def _behind_aars(
    result: Event, state: State, sets: Mapping[Holding, ReleasedSet]
) -> Iterator[tuple[Holding, tuple[Decimal, Decimal]]]:
    """The ETCNL behind converted AARs is valued in the first annual round, whose charges fund it (2006 example)."""
    auction, held = state[Auctions].of(result)
    plan, conversions = held.plan, state[Steps].of(result.auction, "AarsConverted")
    annual = annual_rounds(auction, plan.hours) if conversions else []
    if plan not in annual:
        return
    percent = sum((each.percent for each in annual), ZERO)
    percent_to_come = sum(each.percent for each in annual[annual.index(plan) :])
    etcnl_mw = {key: least(each.at_start, plan.term, plan.hours) for key, each in sets.items() if key.kind == "etcnl"}
    for holding, own_mw in etcnl_mw.items():
        path = holding.poi, holding.pow
        aar_mw = sum((each.mw for each in conversions if state[Points].path(each) == path), ZERO)
        if aar_mw and (path_mw := sum(mw for key, mw in etcnl_mw.items() if (key.poi, key.pow) == path)):
            behind_mw = round(own_mw * min(aar_mw / path_mw, percent / 100), MW_DECIMALS)
            in_round_mw = round(behind_mw * plan.percent / percent, MW_DECIMALS)
            if plan is annual[0]:
                yield holding, (behind_mw - in_round_mw, ZERO)
            else:
                yield holding, (-in_round_mw, behind_mw * percent_to_come / percent)


def _by_least_mw(result: Event, state: State) -> Iterator[tuple[tuple[Holding, Term], Share]]:
    """Edition 1 paid for, and used up, only its percent of the set's least MW over the round's whole term."""
    auction, held = state[Auctions].of(result)
    plan = held.plan
    moved = rights_seen(result, state, auction.released_kinds(plan))
    at_start = by_holding(lot for _, lot in when_bidding_began(moved, _first_if_another(result, state), state))
    for holding, lots in by_holding(lot for _, lot in moved).items():
        base_mw = least(at_start.get(holding, ()), plan.term, plan.hours)
        if (mw := min(least(lots, plan.term, plan.hours), base_mw * plan.percent / 100)) > 0:
            yield (holding, plan.term), Share([Lot(*holding, plan.start, plan.end, plan.hours, mw)], mw, base_mw)
