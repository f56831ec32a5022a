"""An auction's annual rounds, out of whose share Auction Allocation Rights come (2006 example)."""

from decimal import Decimal

from domain.auctions.auction import Auction, percent_of
from domain.auctions.available_capacity import scale_of_orders
from domain.auctions.events import RoundPlan
from domain.core.api import CLASSES, ZERO, Hours, Term, require, share_hours, years_from

SECTION = "2006 example"


def first_year(auction: Auction) -> Term:
    return years_from(auction.term.start, 1)


def annual_rounds(auction: Auction, hours: Hours) -> list[RoundPlan]:
    year = first_year(auction)
    return [
        plan for plan in auction.opened.rounds if plan.percent and plan.term == year and share_hours(plan.hours, hours)
    ]


def annual_percent(auction: Auction) -> Decimal:
    on_peak, off_peak = (annual_rounds(auction, hours) for hours in CLASSES["all"])
    problem = f"auction {auction.name} has no one-year round for AARs to come out of ({SECTION})"
    require(on_peak or off_peak, problem, "wrong_state")
    require(
        percent_of(on_peak) == percent_of(off_peak) and (on_peak[0].hours == "all") == (off_peak[0].hours == "all"),
        f"AARs are for all hours, so the one-year rounds must sell on-peak and off-peak hours alike ({SECTION})",
        "wrong_state",
    )
    return percent_of(on_peak)


def aar_multiplier(auction: Auction, plan: RoundPlan, hours: Hours) -> Decimal:
    """Give how many times a round counts converted AARs.

    Each annual round takes its share of them as if it had awarded it: scaled in that round, and fixed afterwards.
    """
    if auction.starts_later(plan):
        return Decimal(1)
    annual = annual_rounds(auction, hours)
    order = auction.opened.rounds
    earlier = percent_of([each for each in annual if order.index(each) < order.index(plan)])
    if plan.stage == 2:
        return round(scale_of_orders(auction, plan) * earlier / percent_of(annual), 12)
    own = auction.scale(plan) * percent_of([plan]) if plan in annual else ZERO
    return round((earlier + own) / percent_of(annual), 12)
