"""Converted AARs in an auction's rounds: the room that they take, and their charge (2006 example)."""

from collections.abc import Iterator

from domain.auctions.events import RoundEntry, RoundPlan
from domain.auctions.settling import RoundSettlement
from domain.auctions.state import Auction
from domain.capacity.annual import SECTION, aar_multiplier, annual_rounds
from domain.capacity.events import AarCharged, AarsConverted
from domain.capacity.steps import in_force
from domain.core.books import Books
from domain.core.calendar import CLASSES
from domain.core.events import Movement
from domain.holdings.lots import with_current_points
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
            "aar_charge",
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
