"""Fixed Price TCCs, the agreements behind them, and what is on offer."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

from domain.auctions.auction import Auction
from domain.auctions.state import Auctions
from domain.core.api import DAY, Books, Refused, cents
from domain.fixed_price.awards import Award, Offer, TccSet
from domain.fixed_price.events import PurchaseIntended
from domain.fixed_price.extensions import is_purchased, most_to_extend, why_not_extensible
from domain.fixed_price.load_limits import load_zone
from domain.fixed_price.periods import INITIAL_YEARS, RENEWAL_YEARS
from domain.fixed_price.round_prices import Path, first_round_worksheet
from domain.fixed_price.state import Eta, Etas, FixedPrices, Offering, Offerings, buyer
from domain.network.state import Points
from projections.reporting import Query, Report, Rows, View


def _status(award: Award) -> str:
    if not award.mw:
        return "void"
    if award.surrender:
        return "surrendered"
    return "active" if award.mw_on(award.term.end) else "reassigned"


@Report(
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
        left_mw = each.mw_on(each.term.end)
        terms = (each.tcc, each.participant, each.poi, each.pow, left_mw, *each.term, each.price, _status(each))
        source = (each.kind, register.set_of(each).eta, each.on_behalf_of, each.mw)
        payments = (_paid_through(register, each), cents(each.balance()))
        surrendered_from = each.surrender.start if each.surrender else None
        yield *terms, *source, *payments, surrendered_from, each.final


def _paid_through(register: FixedPrices, award: Award) -> date | None:
    first_unpaid_day = min([register.first_unpaid_day(award), *(each.start for each in award.surrenders)])
    if not award.mw or first_unpaid_day <= award.term.start:
        return None
    return first_unpaid_day - DAY


@Report("date kind poi pow mw start end price", audience="posted")
def posted_fixed_price(view: View, query: Query) -> Rows:
    """The quantity, path and price of each Fixed Price award, without its holder (19.2.3)."""
    for each in view.books[FixedPrices].awards.values():
        if each.mw and not each.parent:
            yield each.awarded_at.date(), each.kind, each.poi, each.pow, each.mw, *each.term, each.price


@Report(
    "eta participant on_behalf_of transmission_owner poi pow mw winter_mw end notice_deadline status",
    audience="own",
    parties="participant on_behalf_of transmission_owner",
)
def etas(view: View, query: Query) -> Rows:
    """Existing Transmission Agreements, and whether each has been converted."""
    for name, eta in view.books[Etas].by_name.items():
        each = eta.terms
        parties = (each.participant, each.on_behalf_of, each.transmission_owner)
        terms = (each.poi, each.pow, each.mw, each.winter_mw, each.end, each.notice_deadline)
        yield name, *parties, *terms, _eta_status(eta)


def _eta_status(eta: Eta) -> str:
    if eta.conversions:
        return "converted"
    if eta.lapsed:
        return "lapsed"
    return "convertible" if eta.terms.table_1a else "not_convertible"


@Report("participant kind auction tcc zone poi pow start end eligible_mw price deadline status", audience="own")
def fixed_price_offers(view: View, query: Query) -> Rows:
    """What each LSE may buy, renew or extend, with the price per MW-year once it is known."""
    books = view.books
    for name, offering in books[Offerings].by_auction.items():
        auction = books[Auctions].named(name)
        yield from _purchases(books, auction, offering)
        yield from _renewals(books, auction, offering)
    yield from _extensions(books)


def _purchases(books: Books, auction: Auction, offering: Offering) -> Rows:
    points = books[Points]
    for intent in offering.purchases:
        status = _purchase_status(auction, offering, intent)
        zone = points.current(intent.zone)
        pows = [zone] if zone in points.by_key else [key for key in points.by_key if load_zone(points, key) == zone]
        for path in ((poi, pow) for poi in intent.pois for pow in pows if poi != pow):
            price = _price(books, auction.name, path, INITIAL_YEARS)
            terms = (*intent.term, intent.eligible_mw, price, offering.nomination_deadline)
            yield intent.participant, "purchase", auction.name, None, points.name(zone), *path, *terms, status


def _purchase_status(auction: Auction, offering: Offering, intent: PurchaseIntended) -> str:
    nominated = [tcc for tcc, each in offering.nominations.items() if buyer(each) == buyer(intent)]
    if offering.allocated is not None:
        return "awarded" if any(offering.allocated.get(tcc) for tcc in nominated) else "lapsed"
    if auction.closed_at:
        return "lapsed"
    return "nominated" if nominated else "open"


def _renewals(books: Books, auction: Auction, offering: Offering) -> Rows:
    register = books[FixedPrices]
    for tcc, renewal in offering.renewals.items():
        intent = renewal.intent
        if not intent.mw:
            continue
        award = register.named(tcc)
        if register.latest(register.set_of(award)) not in (award, None):
            status = "awarded"
        else:
            status = "lapsed" if renewal.decided or auction.closed_at else "open"
        path = (intent.poi, intent.pow)
        price = _price(books, auction.name, path, RENEWAL_YEARS)
        terms = (*intent.term, intent.mw, price, offering.nomination_deadline)
        yield intent.participant, "renewal", auction.name, tcc, books[Points].name(intent.zone), *path, *terms, status


def _extensions(books: Books) -> Rows:
    register = books[FixedPrices]
    for tcc_set in register.sets.values():
        award = register.named(tcc_set.name)
        for offer in tcc_set.offers.values():
            made = offer.made
            status = _extension_status(register, tcc_set, offer)
            eligible_mw = most_to_extend(books, tcc_set, made.term) if status == "open" else made.most_mw
            terms = (*made.term, eligible_mw, made.price, made.notice_deadline)
            yield award.participant, "extension", None, award.tcc, None, *award.path, *terms, status


def _extension_status(register: FixedPrices, tcc_set: TccSet, offer: Offer) -> str:
    if is_purchased(register, tcc_set, offer.made.start):
        return "awarded"
    if offer.declined:
        return "declined"
    return "lapsed" if why_not_extensible(register, tcc_set) else "open"


def _price(books: Books, auction: str, path: Path, years: int) -> Decimal | None:
    with suppress(Refused):
        return first_round_worksheet(books, books[Auctions].named(auction), path, years).price()
    return None
