"""Converted AARs in an auction's rounds: the room that they take, and their charge (2006 example)."""

from collections.abc import Iterator
from decimal import Decimal

from domain.auctions.events import RoundEntry, RoundPlan
from domain.auctions.explain import price_workings
from domain.auctions.settling import RoundSettlement
from domain.auctions.state import Auction, Auctions
from domain.capacity.aars import AarsConverted
from domain.capacity.annual import RULE, aar_multiplier, annual_rounds, first_year
from domain.capacity.steps import in_force
from domain.core.books import Books
from domain.core.calendar import CLASSES
from domain.core.events import Movement, Posting
from domain.core.explain import Line, Remark, Review
from domain.core.money import dollars
from domain.holdings.lots import with_current_points
from domain.network.state import Points


class AarCharged(RoundEntry):
    tcc: str
    conversion: int
    """The position of the conversion."""
    poi: str
    pow: str
    mw: Decimal
    price: Decimal

    def summary(self) -> str:
        return f"{self.participant} was charged {dollars(self.price)} a MW for {self.mw} MW of {self.tcc}"


def aars_inside_the_scaled_term(books: Books, auction: Auction, plan: RoundPlan) -> Iterator[Movement]:
    """The TCCs are already fixed once, as outstanding rights."""
    converted = [lot for each in in_force(books, AarsConverted, auction.name) for lot in each.event.movements]
    for hours in CLASSES[plan.hours] if converted else ():
        if more := aar_multiplier(auction, plan, hours) - 1:
            for lot in converted:
                yield with_current_points(books[Points], lot)._replace(hours=hours, mw=lot.mw * more)


def charge_aars(books: Books, settlement: RoundSettlement) -> Iterator[RoundEntry]:
    """Where on-peak and off-peak hours are sold apart, the first annual round of each charges for its own."""
    priced = settlement.priced
    if annual_rounds(priced.auction, priced.plan.hours)[:1] != [priced.plan]:
        return
    for position, _, event, *_ in in_force(books, AarsConverted, priced.auction.name):
        price = priced.path_price(event.poi, event.pow)
        details = {"quantity": event.mw, "price": price, "tcc": event.tcc}
        posting = priced.posting(event.participant, "aar_charge", RULE, -event.mw * price, (position,), **details)
        yield AarCharged(
            **priced.entry(event.participant),
            **event.model_dump(include={"tcc", "poi", "pow", "mw"}),
            conversion=position,
            price=price,
            postings=(posting,),
        )


def explain_aar_charge(event: AarCharged, review: Review, posting: Posting | None) -> Iterator[Line]:
    yield Remark(f"{event.participant} converted {event.mw} MW of AARs into {event.tcc}.", cites=[event.conversion])
    yield f"They are charged at the price of the first annual round, {event.round} ({RULE})."
    yield f"{event.mw} MW x {dollars(event.price)} = {dollars(event.mw * event.price)}, rounded to the cent."
    year = first_year(review.ledger[Auctions].named(event.auction))
    yield from price_workings(review.of(event.result), event.poi, event.pow, year)
