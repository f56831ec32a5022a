"""Offers in a round that is held again, when the rounds before it now leave their holders other MW."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from domain.auctions.auction import Auction, Round
from domain.auctions.events import BidCorrected, BidWithdrawn, TccOffered
from domain.core.api import ZERO, Books, Event, Movement
from domain.holdings.lots import least, movements, net, take, with_current_points
from domain.network.state import Points

# A cut is recorded as a correction of the offer, whose reason begins with these words.
CUT = "the rounds before it now leave"


def offers_fitted_to_holdings(
    books: Books, auction: Auction, round: Round, sold_mw: Mapping[str, Decimal]
) -> Iterator[Event]:
    """MW that an offer sold the first time are never cut, so a rerun that takes them away is refused."""
    hours = round.plan.hours
    already_offered: defaultdict[str, list[Movement]] = defaultdict(list)
    for offer, standing_mw in _offers_as_made(books, auction, round):
        lots = [with_current_points(books[Points], lot) for lot in offer.lots]
        free = _free_mw(books, auction, round, lots, already_offered)
        free_mw, _ = least(free, offer.term, hours)
        mw = min(offer.mw, free_mw)
        if mw < sold_mw.get(offer.bid, ZERO):
            mw = standing_mw
        if mw < offer.mw:
            lots = take(free, mw, offer.term, hours)
        if mw != standing_mw:
            yield from _restated(books, offer, mw, lots)
        for lot in lots:
            already_offered[lot.tcc].append(lot.reversed())


def _offers_as_made(books: Books, auction: Auction, round: Round) -> Iterable[tuple[TccOffered, Decimal]]:
    """Give each live offer as its holder made it, with the MW at which it stands after any cuts by earlier reruns."""
    as_made: dict[str, TccOffered] = {}
    standing_mw: dict[str, Decimal] = {}
    just_cut = None
    for record in books.records(TccOffered, BidWithdrawn, auction=auction.name, round=round.plan.round):
        event = record.event
        if isinstance(event, TccOffered):
            standing_mw[event.bid] = event.mw
            if just_cut != event.bid:
                as_made[event.bid] = event
            just_cut = None
        elif isinstance(event, BidWithdrawn):
            is_cut = isinstance(event, BidCorrected) and (event.reason or "").startswith(CUT)
            just_cut = event.bid if is_cut else None
            if is_cut:
                standing_mw[event.bid] = ZERO
            else:
                standing_mw.pop(event.bid, None)
    return [(offer, standing_mw[bid]) for bid, offer in as_made.items() if bid in standing_mw]


def _free_mw(
    books: Books, auction: Auction, round: Round, lots: list[Movement], already_offered: Mapping[str, list[Movement]]
) -> list[Movement]:
    """A sale made elsewhere since the round cleared does not take back an offer that was good at the time."""
    moved = []
    for tcc in dict.fromkeys(lot.tcc for lot in lots):
        for position, movement in movements(books, tcc=tcc):
            is_later_sale = movement.mw < 0 and position > (round.first_result or 0)
            if not is_later_sale or books.record(position).event.tags().auction == auction.name:
                moved.append(movement)
        moved += already_offered.get(tcc, [])
    holdings = {lot.holding for lot in lots}
    return [lot for lot in net(each for each in moved if each.holding in holdings) if lot.mw > 0]


def _restated(books: Books, offer: TccOffered, mw: Decimal, lots: list[Movement]) -> Iterator[Event]:
    how_many = f"only {mw} of" if mw < offer.mw else "all of"
    reason = f"{CUT} {offer.participant} {how_many} its {offer.mw} MW"
    books.notes.append(
        f"{'cut' if mw < offer.mw else 'restored'} the offer {offer.bid} in round {offer.round}: {reason}"
    )
    yield BidCorrected.based_on(offer, reason=reason)
    if mw:
        yield offer.model_copy(update={"mw": mw, "lots": tuple(lots), "after_clearing": True})
