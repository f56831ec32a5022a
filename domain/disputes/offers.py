"""Offers and releases follow their holders' MW, when a correction takes some away or gives them back (19.9.1)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from domain.auctions.auction import Auction, Round
from domain.auctions.credit import require_bids_still_matched
from domain.auctions.events import BidCorrected, BidWithdrawn, TccOffered
from domain.auctions.state import Offers
from domain.core.api import ZERO, Books, BooksAsFirstSeen, Event, Movement
from domain.core.history import Moved
from domain.holdings.lots import least, movements, net, opposites, take, with_current_points
from domain.network.state import Points

# A cut is recorded as a correction of the offer, whose reason begins with these words.
CUT = "the rounds before it now leave"


class Pledge(NamedTuple):
    """This is an offer as its holder made it, with the MW and the lots that it has after any cut."""

    as_made: TccOffered
    position: int
    mw: Decimal
    lots: Sequence[Movement]


def offers_fitted_to_holdings(books: Books, auction: Auction, round: Round) -> Iterator[Event]:
    changed = refitted_offers(books, auction, round)
    # Cuts come first, because they may free the MW that another offer takes.
    for pledge in sorted(changed, key=lambda each: each.mw - each.as_made.mw):
        yield from _restated(books, pledge, has_cleared=round.first_result is not None)
    for pledge in changed:
        require_bids_still_matched(books, pledge.as_made)


def refitted_offers(books: Books, auction: Auction, round: Round) -> list[Pledge]:
    """Give the offers that should now stand otherwise. Earlier offers are served first."""
    seen = BooksAsFirstSeen(books, round.first_result) if round.first_result else books
    pledged: defaultdict[tuple[str, tuple[str, str]], list[Movement]] = defaultdict(list)
    for lot in () if round.first_result else _current(books, _pledged_elsewhere(books, auction, round)):
        pledged[lot.owner, lot.path].append(lot)
    moved_on = cache(lambda path: movements(seen, path=path))
    changed = []
    for standing in _pledges(books, auction, round):
        holder, path = standing.as_made.participant, books[Points].current_path(*standing.as_made.path)
        moved = [each for each in moved_on(path) if each.movement.owner == holder]
        fitted = _fitted(seen, auction, round, standing, moved, pledged[holder, path])
        if net([*fitted.lots, *opposites(_current(books, standing.lots))]):
            changed.append(fitted)
        pledged[holder, path] += fitted.lots
    return changed


def _pledges(books: Books, auction: Auction, round: Round) -> Iterable[Pledge]:
    """Give the live offers, and those that were cut to nothing."""
    pledges: dict[str, Pledge] = {}
    just_cut = None
    for record in books.records(TccOffered, BidWithdrawn, auction=auction.name, round=round.plan.round):
        event = record.event
        is_cut = isinstance(event, BidCorrected) and (event.reason or "").startswith(CUT)
        if isinstance(event, TccOffered) and just_cut == event.bid:
            pledges[event.bid] = pledges[event.bid]._replace(mw=event.mw, lots=event.lots)
        elif isinstance(event, TccOffered):
            pledges[event.bid] = Pledge(event, record.position, event.mw, event.lots)
        elif isinstance(event, BidCorrected) and is_cut:
            pledges[event.bid] = pledges[event.bid]._replace(mw=ZERO, lots=())
        elif isinstance(event, BidWithdrawn):
            pledges.pop(event.bid, None)
        just_cut = event.tags().ref if is_cut else None
    return pledges.values()


def _pledged_elsewhere(books: Books, auction: Auction, round: Round) -> Iterator[Movement]:
    """An open round's offers share their holders' MW with the offers of other open rounds."""
    for offers in books[Offers].offers.values():
        for offer in offers:
            if (offer.auction, offer.round) != (auction.name, round.plan.round):
                yield from offer.lots


def _fitted(
    seen: Books, auction: Auction, round: Round, standing: Pledge, moved: list[Moved], pledged: list[Movement]
) -> Pledge:
    """An offer keeps its own lots if it can. What it lacks comes from its holder's other TCCs on the path.

    If it named its TCC, only one that the holder has gained since may stand in, as a replacement.
    """
    offer = standing.as_made
    own = _current(seen, offer.lots)
    free = [lot for lot in net([*(each.movement for each in moved), *opposites(pledged)]) if lot.mw > 0]
    holdings = {lot.holding for lot in own}
    usable = [lot for lot in free if lot.holding in holdings]
    if all(lot.mw > 0 for lot in net([*usable, *opposites(own)])):
        return standing._replace(mw=offer.mw, lots=own)
    since = round.first_result or standing.position
    gained = {lot.holding for lot in net(lot for position, lot in moved if position > since) if lot.mw > 0}
    gained = (gained | {lot.holding for lot in _current(seen, standing.lots)}) - holdings
    others = {lot.holding for lot in free} - holdings if offer.any_tcc else gained
    usable += [lot for lot in free if lot.holding in others and _may_be_offered(seen, auction, round, lot)]
    mw = min(offer.mw, least(usable, offer.term, round.plan.hours).mw)
    return standing._replace(mw=mw, lots=take(usable, mw, offer.term, round.plan.hours))


def _may_be_offered(books: Books, auction: Auction, round: Round, lot: Movement) -> bool:
    is_released = lot.kind in auction.released_kinds(round.plan)
    return not is_released and not any(books.rules.sale_restrictions(books, lot, "auction"))


def _current(books: Books, lots: Iterable[Movement]) -> list[Movement]:
    return [with_current_points(books[Points], lot) for lot in lots]


def _restated(books: Books, pledge: Pledge, has_cleared: bool) -> Iterator[Event]:
    offer, mw = pledge.as_made, pledge.mw
    how_many = f"only {mw} of" if mw < offer.mw else "all of"
    reason = f"{CUT} {offer.participant} {how_many} its {offer.mw} MW"
    books.notes.append(
        f"{'cut' if mw < offer.mw else 'restored'} the offer {offer.bid} in round {offer.round}: {reason}"
    )
    yield BidCorrected.based_on(offer, reason=reason)
    if mw:
        yield offer.model_copy(
            update={"mw": mw, "lots": tuple(pledge.lots), "after_clearing": has_cleared, "reason": None}
        )
