"""Making an award. Every award of Historic Fixed Price TCCs goes through certification, feasibility and credit."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from domain.auctions.auction import Auction
from domain.auctions.opening import check_shares
from domain.auctions.state import Auctions
from domain.core.api import Books, Movement, Term, require
from domain.core.calendar import days_later
from domain.core.remaking import place_of
from domain.fixed_price.actions import HistoricPurchase
from domain.fixed_price.awards import Award, annual_payment
from domain.fixed_price.events import Election, EtaRegistered, FixedPriceAwarded, Kind
from domain.fixed_price.purchasers import require_certified, require_credit, require_lse
from domain.fixed_price.reduction import fitted_mw, networks_with_note, note_reduction
from domain.fixed_price.round_prices import Path
from domain.fixed_price.state import FixedPrices
from domain.fixed_price.worksheets import Quote
from domain.holdings.grants import new_tcc
from domain.holdings.lots import new_lot
from domain.network.state import Points


@dataclass(frozen=True, kw_only=True)
class Purchase:
    """A purchase is what an LSE asks to be awarded, before any reduction for feasibility."""

    kind: Kind
    lot: Movement
    quote: Quote
    on_behalf_of: str | None
    eta: str | None = None
    follows: str | None = None
    full_years: int = 10
    election: Election | None = None


def wanted_lot(books: Books, tcc: str, holder: str, path: Path, term: Term, mw: Decimal) -> Movement:
    return new_lot(tcc, "fixed_price", holder, books[Points].current_path(*path), term, mw)


def awarded(
    purchase: Purchase,
    mw: Decimal,
    auction: Auction | None,
    disputes_until: datetime,
    networks: dict[str, str] | None = None,
    revenue_shares: dict[str, Decimal] | None = None,
) -> FixedPriceAwarded:
    lot = purchase.lot
    auction_shares = auction.opened.revenue_shares if auction else {}
    return FixedPriceAwarded.based_on(
        purchase,
        tcc=lot.tcc,
        participant=lot.owner,
        poi=lot.poi,
        pow=lot.pow,
        start=lot.start,
        end=lot.end,
        mw=mw,
        requested_mw=lot.mw,
        price=purchase.quote.price,
        worksheet=purchase.quote.worksheet,
        networks=networks or {},
        auction=auction.name if auction else None,
        revenue_shares=revenue_shares or auction_shares,
        disputes_until=disputes_until,
        movements=(lot._replace(mw=mw),),
    )


def certified_lot(
    action: HistoricPurchase, books: Books, holder: Award | EtaRegistered, term: Term, section: str
) -> Movement:
    """Give the lot that the holder of an ETA, or of an earlier term, asks for on the same path."""
    require_lse(books, holder.participant, holder.on_behalf_of)
    require_certified(action.certified, section)
    problem = f"the LSE has certified only {action.certified_mw} MW of load and need, not {action.mw} MW ({section})"
    require(action.certified_mw is None or action.mw <= action.certified_mw, problem, "over_limit")
    tcc = new_tcc(books, action.tcc)
    return wanted_lot(books, tcc, holder.participant, (holder.poi, holder.pow), term, action.mw)


def award_historic(action: HistoricPurchase, books: Books, purchase: Purchase) -> FixedPriceAwarded:
    check_shares(books, action.revenue_shares)
    lot = purchase.lot
    auction = _auction_under_way(books, action.auction)
    networks = networks_with_note(books, action.network, auction.name if auction else None)
    mw = lot.mw
    if networks:
        [mw], _ = fitted_mw(books, networks, [lot])
        note_reduction(books, lot, mw)
    problem = f"not one MW fits from {lot.term} without making existing TCCs infeasible (19.2.1.1)"
    way_on = "to make room, buy TCCs back with retire, or use correct_limit if a limit is wrong, and then ask again"
    require(mw, f"{problem}; {way_on}", "infeasible")
    require_credit(books, lot.owner, annual_payment(mw, purchase.quote.price))
    if lot.start < books.today:
        books.notes.append(f"payments on {lot.tcc} fall due from {lot.start}: record them before run_deadlines")
    disputes_until = days_later(books.at, action.dispute_days)
    award = awarded(purchase, mw, auction, disputes_until, networks, action.revenue_shares)
    return award.model_copy(update={"in_place_of": _turn_left_open(books, award)})


def _turn_left_open(books: Books, new: FixedPriceAwarded) -> int | None:
    """Give the turn of the void award that this one replaces. Without it, later auctions would take its capacity."""
    made = [each for each in books[FixedPrices].awards.values() if not each.parent]
    taken = {turn_of(books, each) for each in made if each.requested_mw}
    for old in reversed(made):
        has_its_source = books.record(old.position).event.eta == new.eta if new.eta else old.path == (new.poi, new.pow)
        if has_its_source and old.kind == new.kind and old.term.overlap(new.term) and turn_of(books, old) not in taken:
            return turn_of(books, old)
    return None


def turn_of(books: Books, award: Award) -> int:
    return place_of(books.record(award.position))


def _auction_under_way(books: Books, named: str | None) -> Auction | None:
    """Give the auction that is named, or else the Centralized auction that is being held."""
    if named:
        auction = books[Auctions].named(named)
        require(auction.opened.kind == "centralized", f"{named} is not a Centralized auction (19.2.3)")
        return auction
    for auction in reversed(books[Auctions].by_name.values()):
        is_open = auction.opened_at <= books.at and not auction.closed_at
        if auction.opened.kind == "centralized" and is_open and books.today < auction.term.start:
            return auction
    return None
