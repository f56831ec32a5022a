"""What the ISO posts about bids, sales and paths (19.9.2, 19.9.8)."""

from datetime import date, datetime

from domain.auctions.auction import Auction
from domain.auctions.events import Side
from domain.auctions.orders import standings
from domain.auctions.state import Auctions
from domain.core.calendar import add_months
from domain.core.events import EntryReversed
from domain.participants.state import Participants
from domain.trading.events import DirectSaleMade, SaleReported
from projections.reporting import Query, Report, Rows, View
from projections.reports.auctions import chosen_rounds

MASKED = "auction round bidder poi pow mw price start end hours"


def first_day_posted(auction: Auction, submitted_at: datetime) -> date:
    """Three months after a bid (19.9.2), or under the older rule six months after the auction (2000 edition, 9.2)."""
    if auction.opened.bid_masking == "three_months":
        return add_months(submitted_at.date(), 3)
    return add_months(auction.closed_at.date(), 6) if auction.closed_at else date.max


def _masked(view: View, query: Query, side: Side) -> Rows:
    """Sorted, and with no bid names, as both the order of submission and a name could give a bidder away."""
    day, registered = query.on or view.books.today, view.books[Participants].registered
    for auction, held in chosen_rounds(view, query):
        found = standings(view.books, auction.name, held.plan.round).values()
        orders = (
            order
            for order, _, submitted_at, status, _ in found
            if status == "accepted" and order.side == side and first_day_posted(auction, submitted_at) <= day
        )
        rows = [
            (registered[each.participant].pseudonym, each.poi, each.pow, each.mw, each.price, *each.term)
            for each in orders
            if each.price is not None
        ]
        yield from ((auction.name, held.plan.round, *row, held.plan.hours) for row in sorted(rows))


@Report(MASKED, audience="posted", takes="on")
def posted_bids(view: View, query: Query) -> Rows:
    """Accepted bids that are three months old today, or --on a day, under their bidders' pseudonyms (19.9.2)."""
    return _masked(view, query, "buy")


@Report(MASKED, audience="posted", takes="on")
def posted_offers(view: View, query: Query) -> Rows:
    """Offers to sell, with their reserve prices, as late and as masked as posted-bids."""
    return _masked(view, query, "sell")


@Report(
    "date kind seller buyer poi pow start end hours mw price",
    audience="posted",
    takes="first last",
    parties="seller buyer",
)
def posted_sales(view: View, query: Query) -> Rows:
    """Direct Sales and secondary-market sales as reported, less those that were reversed (19.9.8)."""
    sales = list(view.books.records(SaleReported))
    reversals = view.books.records(EntryReversed, after=sales[0].position) if sales else ()
    undone = {each.event.reverses for each in reversals}
    for position, at, sale, *_ in sales:
        if position not in undone and (query.first or date.min) <= at.date() <= (query.last or date.max):
            kind = "direct_sale" if isinstance(sale, DirectSaleMade) else "secondary"
            terms = sale.poi, sale.pow, sale.start, sale.end, sale.hours, sale.mw, sale.price
            yield at.date(), kind, sale.seller, sale.buyer, *terms


@Report("auction poi pow", audience="posted")
def prohibited_paths(view: View, query: Query) -> Rows:
    """The paths on which an auction sells no TCCs (19.9.2)."""
    return ((name, *path) for name, each in view.books[Auctions].by_name.items() for path in each.opened.prohibited)
