"""The room that converted AARs take in an auction's rounds (2006 example)."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.verifier.arithmetic import ZERO
from ledger.verifier.books.auctions import Auction
from ledger.verifier.calendar import CLASSES, share_hours
from ledger.verifier.capacity.books import Steps, first_months
from ledger.verifier.events import Part
from ledger.verifier.lots import Lot
from ledger.verifier.state import State


def annual_rounds(auction: Auction, hours: str) -> list[Part]:
    year = first_months(auction, 12)
    return [plan for plan in auction.plans if plan.percent and plan.term == year and share_hours(plan.hours, hours)]


def scaled_aars(state: State, auction: Auction, plan: Part, scale: Decimal) -> Iterator[Lot]:
    """What a round counts of converted AARs, beyond the once that they count as outstanding TCCs.

    Each annual round takes its share of them as if it had awarded it: scaled in that round, and fixed afterwards.
    From edition 2, a Stage 2 round scales the shares so far, as it does the awards so far.
    """
    converted = [lot for step in state[Steps].of(auction.opened.auction, "AarsConverted") for lot in step.movements]
    if not converted or (plan.stage == 2 and state.edition == 1) or auction.starts_later(plan):
        return
    earlier = auction.plans[: auction.plans.index(plan)]
    for hours in CLASSES[plan.hours]:
        annual = annual_rounds(auction, hours)
        percent = sum((each.percent for each in annual if each in earlier), ZERO)
        if plan in annual:
            percent += scale * plan.percent
        elif plan.stage == 2:
            percent *= scale
        times = round(percent / sum(each.percent for each in annual), 12)
        yield from (lot._replace(hours=hours).times(times - 1) for lot in converted)
