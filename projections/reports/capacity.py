"""The capacity that feeds an auction: reductions, rights to convert, conversions, residual capacity and denials."""

from decimal import Decimal

from domain.auctions.auction import CENTRALIZED
from domain.auctions.state import Auctions
from domain.capacity import events
from domain.capacity.conversions import cap_percent, converted_mw, notices
from domain.capacity.denials import lifted
from domain.capacity.etcnl import pools
from domain.capacity.residual import allocations_in_force
from domain.capacity.state import Denials
from domain.capacity.steps import in_force
from domain.capacity.timeline import conversions_open, last_posting_day, timeline_of
from domain.core.errors import require
from domain.network.state import Points
from projections.reporting import Query, Report, Rows, View


@Report("auction tcc mw_before mw_after participant kind poi pow start end hours pass position", audience="own")
def reductions(view: View, query: Query) -> Rows:
    """Each reducible set after an auction's latest reduction, a row for each run of days with one outcome."""
    latest = {each.event.auction: each for each in in_force(view.books, events.CapacityReduced, query.auction)}
    for position, _, event, *_ in latest.values():
        for each in event.sets:
            what = each.participant, each.kind, each.poi, each.pow, *each.term, each.hours
            yield event.auction, each.tcc, each.mw_before, each.mw_after, *what, event.number, position


@Report(
    "auction participant kind source tcc poi pow start end mw recorded post_by position reason",
    audience="posted",
    totals="mw",
)
def conversions(view: View, query: Query) -> Rows:
    """The ETCNL, RCRRs and AARs that were converted into TCCs (19.9.8.5)."""
    for position, at, event, *_ in in_force(view.books, events.Converted, query.auction):
        timeline = timeline_of(view.books, event.auction)
        post_by = timeline and timeline.bidding_starts and last_posting_day(timeline.bidding_starts)
        whose = event.auction, event.participant, event.movements[-1].kind, getattr(event, "source", None), event.tcc
        yield *whose, event.poi, event.pow, event.start, event.end, event.mw, at.date(), post_by, position, event.reason


@Report("auction participant tcc poi pow mw pool cap_percent pool_limit_mw converted_mw", audience="own")
def etcnl_rights(view: View, query: Query) -> Rows:
    """The ETCNL that each owner may convert, in auctions whose conversions are open (2009 edition, 5.4)."""
    auctions = view.books[Auctions]
    for auction in [auctions.named(query.auction)] if query.auction else auctions.by_name.values():
        is_open = auction.opened.kind in CENTRALIZED and conversions_open(view.books, auction)
        require(is_open or not query.auction, f"{auction.name} is not open for conversions; --as-of shows the past")
        for pool in pools(view.books, auction) if is_open else ():
            cap = " + ".join(each.tcc for each in pool.sets), pool.cap_percent, pool.limit_mw
            for each in pool.sets:
                what = each.tcc, each.poi, each.pow, each.mw
                yield auction.name, each.owner, *what, *cap, converted_mw(pool.notices(each.tcc))


def _status(view: View, auction: str) -> str:
    return "open" if conversions_open(view.books, view.books[Auctions].named(auction)) else "forfeited"


@Report("auction participant poi pow pair_mw allocation_factor mw limit_mw converted_mw rest position", audience="own")
def rcrrs(view: View, query: Query) -> Rows:
    """Each owner's RCRRs, how many it may convert, and whether the rest are forfeited (2009 edition, 6.5)."""
    books, current = view.books, view.books[Points].current
    for position, _, event, *_ in in_force(books, events.RcrrsAllocated, query.auction):
        cap, rest = cap_percent(books[Auctions].named(event.auction)), _status(view, event.auction)
        made = in_force(books, events.RcrrsConverted, event.auction)
        for pair in event.pairs:
            path = current(pair.poi), current(pair.pow)
            for owner in sorted(pair.interface_revenue):
                share = pair.share(owner, Decimal(1), 8), pair.share(owner, pair.mw, 4), pair.limit_mw(owner, cap)
                converted = converted_mw(notices(books, made, owner, path))
                yield event.auction, owner, *path, pair.mw, *share, converted, rest, position


@Report(
    "auction participant poi pow aar_mw annual_percent load_share limit_mw converted_mw rest position", audience="own"
)
def aars(view: View, query: Query) -> Rows:
    """Each Load Serving Entity's Auction Allocation Rights, and how many it may convert."""
    books, current = view.books, view.books[Points].current
    for position, _, event, *_ in in_force(books, events.AarsAllocated, query.auction):
        rest, made = _status(view, event.auction), in_force(books, events.AarsConverted, event.auction)
        for lse, aar, right in event.entitlements():
            path = current(aar.poi), current(aar.pow)
            share = right.aar_mw, right.annual_percent, right.load_share, right.limit_mw
            converted = converted_mw(notices(books, made, lse, path))
            yield event.auction, lse, *path, *share, converted, rest, position


@Report(
    "allocation interface season poi pow study_mw used_mw residual_mw feasible_mw participant mw position",
    audience="network",
)
def residual_capacity(view: View, query: Query) -> Rows:
    """Residual Transmission Capacity by interface and season, and each owner's Original Residual TCCs."""
    for position, event in allocations_in_force(view.books):
        paths = {each.interface: (each.poi, each.pow) for each in event.interfaces}
        for each in event.residuals:
            where = event.allocation, each.interface, each.season, *paths[each.interface]
            for owner, mw in each.by_owner.items():
                yield *where, each.study_mw, each.used_mw, each.residual_mw, each.feasible_mw, owner, mw, position


@Report("position participant poi pow start end reason status lifted_because", audience="own")
def denials(view: View, query: Query) -> Rows:
    """The rights denied to preserve tax-exempt financing (2009 edition, 2B)."""
    for position, each in view.books[Denials].by_position.items():
        reversal = lifted(view.books, position)
        status = ("lifted", reversal.event.reason) if reversal else ("in_force", None)
        yield position, each.participant, each.poi, each.pow, *each.term, each.reason, *status
