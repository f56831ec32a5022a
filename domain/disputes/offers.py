"""Offers in a round that is held again, when the rounds before it now leave their holders fewer MW."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal

from domain.auctions.events import BidCorrected, TccOffered
from domain.auctions.orders import standings
from domain.auctions.state import Round
from domain.core.books import Books
from domain.core.events import Event, Movement
from domain.core.money import ZERO
from domain.holdings.lots import least, movements, net, take, with_current_points
from domain.network.state import Points


def cut_to_holdings(books: Books, auction: str, held: Round, sold_mw: Mapping[str, Decimal]) -> Iterator[Event]:
    """MW that an offer sold the first time are never cut, so a rerun that takes them away is refused."""
    offered: defaultdict[str, list[Movement]] = defaultdict(list)
    for bid, (offer, _, _, status, _) in standings(books, auction, held.plan.round).items():
        if status != "accepted" or not isinstance(offer, TccOffered):
            continue
        lots = [with_current_points(books[Points], lot) for lot in offer.lots]
        holdings, tccs = {lot.holding for lot in lots}, dict.fromkeys(lot.tcc for lot in lots)
        moved = (each for tcc in tccs for each in (*_before_later_sales(books, auction, held, tcc), *offered[tcc]))
        free = [lot for lot in net(each for each in moved if each.holding in holdings) if lot.mw > 0]
        mw = least(free, offer.term, held.plan.hours)[0]
        if sold_mw.get(bid, ZERO) <= mw < offer.mw:
            reason = f"the rounds before it now leave {offer.participant} only {mw} of its {offer.mw} MW"
            books.notes.append(f"cut the offer {bid} in round {offer.round}: {reason}")
            yield BidCorrected(**offer.model_dump(include={"auction", "round", "bid", "participant"}), reason=reason)
            if lots := take(free, mw, offer.term, held.plan.hours):
                yield offer.model_copy(update={"mw": mw, "lots": tuple(lots), "after_clearing": True})
        for lot in lots:
            offered[lot.tcc].append(lot.reversed())


def _before_later_sales(books: Books, auction: str, held: Round, tcc: str) -> Iterator[Movement]:
    """A sale made elsewhere since the round cleared does not take back an offer that was good at the time."""
    for position, each in movements(books, tcc=tcc):
        if each.mw > 0 or position < (held.first_result or 0) or books.record(position).event.tags().auction == auction:
            yield each
