"""Fixed Prices and offers of extension follow the rounds and the Day-Ahead prices that they were worked out from."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache, partial

from domain.auctions.auction import Auction
from domain.auctions.events import RoundPriced, auction_scope
from domain.core.api import Books, Derived, Event, Refused, derives, dollars, events_since, month_of
from domain.fixed_price.awards import Award, Offer
from domain.fixed_price.corrections import current_quote, repriced
from domain.fixed_price.elections import price_source
from domain.fixed_price.events import FixedPriceCorrected
from domain.fixed_price.extensions import offers_awaiting_answers, repriced_offer
from domain.fixed_price.pricing import quote_of
from domain.fixed_price.round_prices import with_current_rounds
from domain.fixed_price.state import FixedPrices
from domain.fixed_price.worksheets import HistoricWorksheet, RoundsWorksheet, Worksheet
from domain.network.events import PointsMerged
from domain.settlement.events import DayAheadPricesRecorded


def fixed_prices_follow_their_rounds(books: Books, auction: Auction) -> Iterator[Event]:
    """A correction of a round reaches these at once. One of Day-Ahead prices comes day by day, so it waits."""
    reason = f"auction {auction.name}, which set its price, was corrected"
    for award in _priced_awards(books):
        if auction.name in pricing_auctions(books, award) and not price_source(books, award):
            yield from _if_computable(books, award, repriced(books, award, reason))
    for award, offer in offers_awaiting_answers(books):
        if offer.made.worksheet and offer.made.worksheet.auction == auction.name:
            yield from _if_computable(books, award, repriced_offer(books, award, offer.made))


def _if_computable(books: Books, award: Award, repricing: Iterator[Event]) -> Iterator[Event]:
    try:
        yield from repricing
    except Refused as refusal:
        books.notes.append(f"{award.tcc} keeps its price, which can no longer be computed: {refusal}")


def pricing_auctions(books: Books, award: Award) -> list[str]:
    worksheet = quote_of(books, award).worksheet
    return worksheet.auction_names() if worksheet else []


PRICE_INPUTS = (DayAheadPricesRecorded, RoundPriced, FixedPriceCorrected, PointsMerged)


@derives("price", inputs=PRICE_INPUTS, remedy="correct_fixed_price")
def fixed_prices(books: Books) -> Iterator[Derived]:
    for award in _priced_awards(books):
        if not award.final:
            yield _price_of(books, award)


def _price_of(books: Books, award: Award) -> Derived:
    @cache
    def worksheet() -> Worksheet | None:
        return quote_of(books, award).worksheet

    def reads(event: Event) -> bool:
        if isinstance(event, FixedPriceCorrected):
            return award.election is not None
        if isinstance(event, DayAheadPricesRecorded):
            return event.reason is not None and _sums_month(worksheet(), month_of(event.day))
        if isinstance(event, RoundPriced):
            return (sheet := worksheet()) is not None and event.auction in sheet.auction_names()
        return worksheet() is not None

    source = price_source(books, award)
    return Derived(
        subject=award.tcc,
        scope=f"tcc {award.tcc}",
        made=award.position,
        position=award.position,
        term=None,
        rests_on=[*map(auction_scope, pricing_auctions(books, award)), *([f"tcc {source.origin}"] if source else [])],
        inputs_since=events_since(books, PRICE_INPUTS, reads),
        difference=lambda: _change_of_price(award.price, current_quote(books, award).price),
        refresh=lambda reason: repriced(books, award, reason or "the prices that it is computed from were corrected"),
    )


def _sums_month(worksheet: Worksheet | None, month: str) -> bool:
    return isinstance(worksheet, HistoricWorksheet) and any(each.month == month for each in worksheet.months)


@derives("offer", inputs=(RoundPriced,))
def extension_offers(books: Books) -> Iterator[Derived]:
    for award, offer in offers_awaiting_answers(books):
        if offer.made.worksheet:
            yield _offer_of(books, award, offer, offer.made.worksheet)


def _offer_of(books: Books, award: Award, offer: Offer, worksheet: RoundsWorksheet) -> Derived:
    return Derived(
        subject=award.tcc,
        scope=f"offer {award.tcc}",
        made=offer.position,
        position=offer.position,
        term=None,
        inputs_since=events_since(books, (RoundPriced,), auction=worksheet.auction),
        difference=lambda: _change_of_price(
            offer.made.price, with_current_rounds(books, worksheet, award.path).price()
        ),
        refresh=partial(repriced_offer, books, award, offer.made),
    )


def _change_of_price(old: Decimal, new: Decimal) -> str | None:
    return None if old == new else f"its inputs now give {dollars(new)} a MW-year, not {dollars(old)}"


def _priced_awards(books: Books) -> list[Award]:
    """MW that followed load have no price of their own, and a void award has none that matters."""
    return [award for award in books[FixedPrices].awards.values() if award.mw and not award.parent]
