"""The capacity that a round sells without its being offered (19.9.2)."""

from collections import defaultdict
from collections.abc import Sequence

from domain.auctions.events import CapacityPaid, RoundEntry, RoundPlan
from domain.auctions.settling import CapacityShare
from domain.auctions.state import Auction
from domain.core.books import Books
from domain.core.events import Movement, Record
from domain.core.money import ZERO, tidy
from domain.holdings.lots import least, movements, net


def shares_of(entries: Sequence[Record[RoundEntry]]) -> list[CapacityShare]:
    paid = (record.event for record in entries)
    return [
        CapacityShare(each.movements[0].reversed(), each.base_mw) for each in paid if isinstance(each, CapacityPaid)
    ]


def capacity_shares(books: Books, auction: Auction, plan: RoundPlan) -> list[CapacityShare]:
    """The round's percent of the least MW over its term, of what was left when the auction's first round cleared."""
    kinds, began = auction.released_kinds(plan), auction.bidding_began(plan)
    holdings: defaultdict[tuple[object, ...], list[tuple[bool, Movement]]] = defaultdict(list)
    for position, each in movements(books, during=plan.term, kinds=kinds) if kinds else ():
        holdings[each.holding].append((began is None or position < began, each))
    shares = []
    for moved in holdings.values():
        base_mw, _ = least(net(each for early, each in moved if early), plan.term, plan.hours)
        left_mw, _ = least(net(each for _, each in moved), plan.term, plan.hours)
        if (mw := tidy(min(left_mw, base_mw * (plan.percent or ZERO) / 100))) > 0:
            lot = moved[0][1]._replace(start=plan.start, end=plan.end, hours=plan.hours, mw=mw)
            shares.append(CapacityShare(lot, base_mw))
    return shares
