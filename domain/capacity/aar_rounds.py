"""Converted AARs in an auction's rounds: the room that they take, and their charge (2006 example)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal

from domain.auctions.auction import Auction, percent_of
from domain.auctions.events import RoundEntry, RoundPlan
from domain.auctions.released_capacity import MW_DECIMALS, ReleasedSet, Shift
from domain.auctions.settling import RoundSettlement
from domain.capacity.annual import SECTION, aar_multiplier, annual_rounds
from domain.capacity.events import AarCharged, AarsConverted
from domain.capacity.steps import in_force
from domain.core.api import CLASSES, ZERO, Books, Holding, Movement, tidy
from domain.core.charges import AAR_CHARGE
from domain.holdings.lots import least, with_current_points
from domain.network.state import Points


def aars_inside_the_scaled_term(books: Books, auction: Auction, plan: RoundPlan) -> Iterator[Movement]:
    converted = [lot for each in in_force(books, AarsConverted, auction.name) for lot in each.event.movements]
    if not converted:
        return
    for hours in CLASSES[plan.hours]:
        # The TCCs are already fixed once, as outstanding rights.
        further_times = aar_multiplier(auction, plan, hours) - 1
        if further_times:
            for lot in converted:
                yield with_current_points(books[Points], lot)._replace(hours=hours, mw=lot.mw * further_times)


def etcnl_behind_aars(
    books: Books, auction: Auction, plan: RoundPlan, sets: Mapping[Holding, ReleasedSet]
) -> Iterator[tuple[Holding, Shift]]:
    """The ETCNL behind converted AARs is valued in the first annual round, whose charges fund it (footnote 2).

    The other annual rounds sell less because of the AARs, and so pay for less.
    """
    annual = annual_rounds(auction, plan.hours)
    if plan not in annual:
        return
    annual_percent = percent_of(annual)
    place = annual.index(plan)
    for holding, mw in _mw_behind_aars(books, auction, plan, sets, annual_percent).items():
        own_mw = tidy(round(mw * percent_of([plan]) / annual_percent, MW_DECIMALS))
        if place == 0:
            yield holding, Shift(this_round_mw=mw - own_mw)
        else:
            taken_early_mw = mw * percent_of(annual[place:]) / annual_percent
            yield holding, Shift(this_round_mw=-own_mw, earlier_rounds_mw=taken_early_mw)


def _mw_behind_aars(
    books: Books, auction: Auction, plan: RoundPlan, sets: Mapping[Holding, ReleasedSet], annual_percent: Decimal
) -> dict[Holding, Decimal]:
    """The sets on a path share its converted AARs pro rata, up to what the annual rounds sell of them."""
    converted_mw: defaultdict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for record in in_force(books, AarsConverted, auction.name):
        converted_mw[books[Points].current_path(record.event.poi, record.event.pow)] += record.event.mw
    behind: dict[Holding, Decimal] = {}
    for path, aar_mw in converted_mw.items():
        base_mw = {
            holding: least(released.at_start, plan.term, plan.hours).mw
            for holding, released in sets.items()
            if holding.kind == "etcnl" and (holding.poi, holding.pow) == path
        }
        if total_mw := sum(base_mw.values(), ZERO):
            fraction = min(aar_mw / total_mw, annual_percent / 100)
            behind |= {holding: tidy(round(mw * fraction, MW_DECIMALS)) for holding, mw in base_mw.items()}
    return behind


def charge_aars(books: Books, settlement: RoundSettlement) -> Iterator[RoundEntry]:
    """The first annual round charges them. Where on-peak and off-peak hours are sold apart, each has its own."""
    priced = settlement.priced
    annual = annual_rounds(priced.auction, priced.plan.hours)
    if not annual or annual[0] != priced.plan:
        return
    for record in in_force(books, AarsConverted, priced.auction.name):
        conversion = record.event
        price = priced.path_price(conversion.poi, conversion.pow)
        posting = priced.posting(
            conversion.participant,
            AAR_CHARGE,
            SECTION,
            amount=-conversion.mw * price,
            causes=(record.position,),
            quantity=conversion.mw,
            price=price,
            tcc=conversion.tcc,
        )
        yield AarCharged(
            auction=priced.auction.name,
            round=priced.plan.round,
            result=priced.position,
            participant=conversion.participant,
            tcc=conversion.tcc,
            conversion=record.position,
            poi=conversion.poi,
            pow=conversion.pow,
            mw=conversion.mw,
            price=price,
            postings=(posting,),
        )
