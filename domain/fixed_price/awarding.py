"""What every award of Historic Fixed Price TCCs goes through: certification, feasibility and credit."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field

from domain.auctions.opening import check_shares
from domain.auctions.state import Auction, Auctions
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import Term, days_later
from domain.core.errors import require
from domain.core.events import Event, Movement
from domain.core.values import Dollars, Mw, MwOrZero, Name, Price
from domain.fixed_price.awards import Award
from domain.fixed_price.events import FixedPriceAwarded, FixedPriceCorrected
from domain.fixed_price.feasibility import fit_request, fitted_mw, networks_for
from domain.fixed_price.pricing import Path, first_day
from domain.fixed_price.purchasers import require_certified, require_credit, require_lse
from domain.fixed_price.worksheets import Worksheet
from domain.holdings.grants import new_tcc
from domain.network.state import Points

PublishedPrice = Annotated[Price, Field(ge=0)]


def wanted_lot(books: Books, tcc: str, holder: str, path: Path, term: Term, mw: Decimal) -> Movement:
    poi, pow = map(books[Points].current, path)
    return Movement(tcc, "fixed_price", holder, holder, poi, pow, *term, "all", mw)


def awarded(lot: Movement, mw: Decimal, **terms: Any) -> FixedPriceAwarded:
    """`mw` of the wanted lot."""
    fields = {name: getattr(lot, name) for name in ("tcc", "poi", "pow", "start", "end")}
    moved = (lot._replace(mw=mw),)
    return FixedPriceAwarded(**fields, **terms, participant=lot.owner, mw=mw, requested_mw=lot.mw, movements=moved)


def worksheet_of(books: Books, award: Award) -> Worksheet | None:
    priced: FixedPriceAwarded | FixedPriceCorrected = books.record(award.priced_by).event
    return priced.worksheet


class HistoricPurchase(Action):
    tcc: Name
    mw: Mw
    certified: bool
    certified_mw: MwOrZero | None = None
    network: Name | dict[Name, Name] | None = None
    auction: Name | None = None
    revenue_shares: dict[Name, Dollars] = {}
    dispute_days: Annotated[int, Field(ge=0, le=3650)] = 5

    def certified_lot(
        self, books: Books, holder: str, on_behalf_of: str | None, path: Path, term: Term, section: str
    ) -> Movement:
        require_lse(books, holder, on_behalf_of)
        require_certified(self.certified, section)
        require(
            self.certified_mw is None or self.mw <= self.certified_mw,
            f"the LSE has certified only {self.certified_mw} MW of load and need, not {self.mw} MW ({section})",
        )
        return wanted_lot(books, new_tcc(books, self.tcc), holder, path, term, self.mw)

    def award(self, books: Books, lot: Movement, price: Decimal, **terms: Any) -> Iterator[Event]:
        check_shares(books, self.revenue_shares)
        auction = self._auction(books)
        networks = networks_for(books, self.network, auction.name if auction else None)
        mw = fitted_mw(books, fit_request(books, networks, [lot]), [lot])[0] if networks else lot.mw
        require(mw, f"not one MW fits from {lot.term} without making existing TCCs infeasible (19.2.1.1)")
        require_credit(books, lot.owner, mw * price)
        if lot.start < books.today:
            books.notes.append(f"payments on {lot.tcc} fall due from {lot.start}: record them before run_deadlines")
        yield awarded(
            lot,
            mw,
            **terms,
            price=price,
            networks=networks,
            auction=auction.name if auction else None,
            revenue_shares=self.revenue_shares or (auction.opened.revenue_shares if auction else {}),
            disputes_until=days_later(books.at, self.dispute_days),
        )

    def _auction(self, books: Books) -> Auction | None:
        """The one named, or else the Centralized auction that is under way."""
        if self.auction:
            auction = books[Auctions].named(self.auction)
            require(auction.opened.kind == "centralized", f"{self.auction} is not a Centralized auction (19.2.3)")
            return auction
        for auction in reversed(books[Auctions].by_name.values()):
            under_way = not auction.closed_at and auction.opened_at <= books.at and books.today < first_day(auction)
            if under_way and auction.opened.kind == "centralized":
                return auction
        return None
