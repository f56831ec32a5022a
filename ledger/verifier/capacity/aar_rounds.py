"""The capacity that converted Auction Allocation Rights (AARs) take in an auction's rounds (2006 example)."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.format.events import RoundPlan
from ledger.verifier.auctions.books import Auction
from ledger.verifier.capacity.books import CapacitySteps, first_months
from ledger.verifier.core.checking import State, amended
from ledger.verifier.core.quantities import CLASSES, ZERO, Lot, share_hours, within
from ledger.verifier.network.points import Points


def annual_rounds(auction: Auction, hours: str) -> list[RoundPlan]:
    year = first_months(auction, 12)
    return [plan for plan in auction.plans if plan.percent and plan.term == year and share_hours(plan.hours, hours)]


@amended
def scales_aars(state: State, auction: Auction, plan: RoundPlan) -> bool:
    return not auction.starts_later(plan)


def scaled_aars(state: State, auction: Auction, plan: RoundPlan, scale: Decimal) -> Iterator[Lot]:
    """What to add to the AARs, which are outstanding in full, so that each annual round gives up only its share.

    A round scales its own share. Earlier shares are fixed, or in Stage 2 are scaled like the earlier awards.
    """
    aars = [state[Points].lot(lot) for lot in state[CapacitySteps].aar_tccs(auction)]
    for hours in CLASSES[plan.hours] if aars and scales_aars(state, auction, plan) else ():
        percents = {each: each.percent or ZERO for each in annual_rounds(auction, hours)}
        earlier = sum(percents.get(each, ZERO) for each in auction.rounds_before(plan))
        counted = earlier + scale * percents.get(plan, ZERO) if plan.stage == 1 else scale * earlier
        if (times := round(counted / (sum(percents.values()) or 1), 12)) != 1:
            yield from (lot.times(times - 1) for lot in within(aars, plan.term, hours))
