"""The share of each released set that a round uses up, and the MW that it pays for."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import NamedTuple

from ledger.format.events import AarsConverted, RoundPlan, RoundPublished, RoundResult
from ledger.verifier.auctions.books import Auction, Auctions, Round
from ledger.verifier.auctions.sets import MW_DECIMALS, ReleasedSet, released_sets, used_up
from ledger.verifier.capacity.aar_rounds import annual_rounds
from ledger.verifier.capacity.books import CapacitySteps
from ledger.verifier.core.checking import State, amended
from ledger.verifier.core.quantities import ZERO, Holding, Lot, Term, least
from ledger.verifier.disputes.rerun_rights import rights_seen
from ledger.verifier.network.points import Points


class Share(NamedTuple):
    used: list[Lot]
    mw: Decimal
    """The round pays for these."""
    base_mw: Decimal
    """The set's least MW in the priced period, when bidding began."""
    shifted_mw: Decimal = ZERO


Shares = dict[tuple[Holding, Term], Share]


def sets_of(result: RoundResult, state: State, kinds: Collection[str] = ()) -> dict[Holding, ReleasedSet]:
    """By default, those of the kinds that the round releases."""
    auction, held = state[Auctions].of(result)
    moved = rights_seen(result, state, kinds or auction.released_kinds(held.plan))
    return released_sets(moved, held.plan.term, first_if_another(result, state), state)


def first_if_another(result: RoundResult, state: State) -> Round | None:
    auction, held = state[Auctions].of(result)
    first = auction.first_held(held.plan.hours)
    return None if first is held else first


def shares_due(result: RoundResult, state: State) -> Shares:
    """By set and priced period."""
    if isinstance(result, RoundPublished) or not (percent := state[Auctions].of(result)[1].plan.percent):
        return {}
    return dict(shares_taken(result, state, percent))


@amended
def shares_taken(result: RoundResult, state: State, percent: Decimal) -> Iterator[tuple[tuple[Holding, Term], Share]]:
    """A round uses up its part of what is left of a set, and pays for its percent of the lowest MW (docs/laws.md)."""
    auction, held = state[Auctions].of(result)
    plan, sets = held.plan, sets_of(result, state)
    fraction = percent / auction.percent_left(plan)
    for holding, each in sets.items():
        shifted_mw, taken_mw = _shift(holding, sets, auction, plan, state)
        for period in auction.periods(plan):
            if used := used_up(each.available, period, plan.hours, fraction, shifted_mw, taken_mw):
                base_mw = least(each.at_start, period, plan.hours)
                mw = max(ZERO, min(base_mw * percent / 100 + shifted_mw, least(used, period, plan.hours)))
                yield (holding, period), Share(used, mw, base_mw, shifted_mw)


def _shift(
    holding: Holding, sets: dict[Holding, ReleasedSet], auction: Auction, plan: RoundPlan, state: State
) -> tuple[Decimal, Decimal]:
    """The first annual round pays for the ETCNL behind converted AARs, in place of the others (2006 example, note 2).

    The sets on a path stand behind its AARs by their lowest MW, as far as the annual rounds sell them.
    This gives the MW that the round gains or loses by that, and those that were taken early from it and later rounds.
    """
    path, annual = holding[4:], {each: each.percent or ZERO for each in annual_rounds(auction, plan.hours)}
    conversions = state[CapacitySteps].of(auction.opened.auction, AarsConverted)
    aar_mw = sum((each.mw for each in conversions if state[Points].path(each) == path), ZERO)
    alike = (key for key in sets if aar_mw and key.kind == "etcnl" and key[4:] == path)
    pool = {key: least(sets[key].at_start, plan.term, plan.hours) for key in alike}
    if not (plan in annual and pool.get(holding)):
        return ZERO, ZERO
    percent, to_come = sum(annual.values(), ZERO), list(annual.values())[list(annual).index(plan) :]
    behind_mw = round(pool[holding] * min(aar_mw / sum(pool.values()), percent / 100), MW_DECIMALS)
    own_mw = round(behind_mw * annual[plan] / percent, MW_DECIMALS)
    return (behind_mw - own_mw, ZERO) if len(to_come) == len(annual) else (-own_mw, behind_mw * sum(to_come) / percent)
