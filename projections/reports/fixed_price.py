"""Fixed Price TCCs, the agreements behind them, and what is on offer."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal

from domain.auctions.state import Auctions
from domain.core.books import Books
from domain.core.calendar import DAY
from domain.core.errors import Refused
from domain.core.money import cents
from domain.fixed_price.awards import Award
from domain.fixed_price.extensions import is_purchased, most_to_extend, why_not_extensible
from domain.fixed_price.load_limits import load_zone
from domain.fixed_price.periods import INITIAL_YEARS
from domain.fixed_price.round_prices import Path, first_round_worksheet
from domain.fixed_price.state import Etas, FixedPrices, Offerings, buyer
from domain.network.state import Points
from projections.reporting import Query, View, report

Rows = Iterator[tuple[object, ...]]


def _status(award: Award) -> str:
    if not award.mw:
        return "void"
    if award.surrender:
        return "surrendered"
    return "active" if award.mw_on(award.term.end) else "reassigned"


@report(
    "fixed-price",
    "tcc participant poi pow mw start end price status kind eta on_behalf_of awarded_mw paid_through owing "
    "surrendered_from final",
    audience="own",
    parties="participant on_behalf_of",
    totals="owing",
)
def fixed_price(view: View, query: Query) -> Rows:
    """Every Fixed Price award. `price` is per MW-year, and `mw` is what is left after reassignments of load."""
    register = view.books[FixedPrices]
    for each in register.awards.values():
        what = each.tcc, each.participant, each.poi, each.pow, each.mw_on(each.term.end), *each.term, each.price
        source = each.kind, register.set_of(each).eta, each.on_behalf_of, each.mw
        unpaid = min([register.first_unpaid_day(each), *(surrender.start for surrender in each.surrenders)])
        paid = unpaid - DAY if each.mw and unpaid > each.term.start else None, cents(each.balance())
        yield *what, _status(each), *source, *paid, each.surrender and each.surrender.start, each.final


@report("posted-fixed-price", "date kind poi pow mw start end price", audience="posted")
def posted_fixed_price(view: View, query: Query) -> Rows:
    """The quantity, path and price of each Fixed Price award, without its holder (19.2.3)."""
    for each in view.books[FixedPrices].awards.values():
        if each.mw and not each.parent:
            yield each.awarded_at.date(), each.kind, each.poi, each.pow, each.mw, *each.term, each.price


@report(
    "etas",
    "eta participant on_behalf_of transmission_owner poi pow mw winter_mw end notice_deadline status",
    audience="own",
    parties="participant on_behalf_of transmission_owner",
)
def etas(view: View, query: Query) -> Rows:
    """Existing Transmission Agreements, and whether each has been converted."""
    for name, eta in view.books[Etas].by_name.items():
        each = eta.terms
        unconverted = "lapsed" if eta.lapsed else "convertible" if each.table_1a else "not_convertible"
        who, what = (each.participant, each.on_behalf_of, each.transmission_owner), (each.poi, each.pow, each.mw)
        status = "converted" if eta.conversions else unconverted
        yield name, *who, *what, each.winter_mw, each.end, each.notice_deadline, status


@report(
    "fixed-price-offers",
    "participant kind auction tcc zone poi pow start end eligible_mw price deadline status",
    audience="own",
)
def fixed_price_offers(view: View, query: Query) -> Rows:
    """What each LSE may buy, renew or extend, with the price per MW-year once it is known."""
    yield from _non_historic_offers(view.books)
    register = view.books[FixedPrices]
    for tcc_set in register.sets.values():
        award = register.awards[tcc_set.tccs[0]]
        for start, offer in tcc_set.offers.items():
            made, path = offer.made, (award.poi, award.pow)
            status = "declined" if offer.declined else "lapsed" if why_not_extensible(register, tcc_set) else "open"
            status = "awarded" if is_purchased(register, tcc_set, start) else status
            eligible_mw = most_to_extend(view.books, tcc_set, made.term) if status == "open" else made.most_mw
            terms = made.start, made.end, eligible_mw, made.price, made.notice_deadline
            yield award.participant, "extension", None, award.tcc, None, *path, *terms, status


def _non_historic_offers(books: Books) -> Rows:
    points, register = books[Points], books[FixedPrices]
    for name, offering in books[Offerings].by_auction.items():
        closed, day = books[Auctions].named(name).closed_at, offering.nomination_deadline
        for intent in offering.purchases:
            own = [tcc for tcc, each in offering.nominations.items() if buyer(each) == buyer(intent)]
            status = "lapsed" if closed or offering.allocated is not None else "nominated" if own else "open"
            status = "awarded" if any((offering.allocated or {}).get(tcc) for tcc in own) else status
            zone = points.current(intent.zone)
            pows = [zone] if zone in points.by_key else [key for key in points.by_key if load_zone(points, key) == zone]
            for path in ((poi, pow) for poi in intent.pois for pow in pows if poi != pow):
                terms = *intent.term, intent.eligible_mw, _price(books, name, path, INITIAL_YEARS), day
                yield intent.participant, "purchase", name, None, points.name(zone), *path, *terms, status
        for tcc, renewal in offering.renewals.items():
            each, path = renewal.intent, (renewal.intent.poi, renewal.intent.pow)
            renewed = register.members(register.set_of(register.awards[tcc]))[-1].tcc != tcc
            status = "awarded" if renewed else "lapsed" if renewal.decided or closed else "open"
            terms = *each.term, each.mw, _price(books, name, path, 1), day
            yield each.participant, "renewal", name, tcc, points.name(each.zone), *path, *terms, status


def _price(books: Books, auction: str, path: Path, years: int) -> Decimal | None:
    with suppress(Refused):
        return first_round_worksheet(books, books[Auctions].named(auction), path, years).price()
    return None
