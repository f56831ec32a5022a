"""Title to a TCC: that it passes without MW appearing or vanishing, and the chain of it from issue to today."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from domain.core.audit import Remark, Review, findings, workings
from domain.core.books import Books
from domain.core.calendar import Hours, Term
from domain.core.events import Entry, Movement, Posting
from domain.core.money import tidy
from domain.holdings.grants import HoldingRecorded, RightGranted, by_season
from domain.holdings.kinds import KINDS, kind_once_sold
from domain.holdings.lots import lots, movements, moving, net, with_current_points
from domain.holdings.sales import DirectSaleMade, PrimaryHolderElected, SaleReported
from domain.network.points import Points


def is_exactly(
    books: Books, held: Sequence[Movement], owner: str, path: tuple[str, str], term: Term, hours: Hours, mw: Decimal
) -> bool:
    """Whether the lots are the owner's, and add up to these MW on this path in every hour of the term."""
    points = books[Points]
    summed = net(with_current_points(points, Movement("", "", lot.owner, "", *lot[4:])) for lot in held)
    stated = with_current_points(points, Movement("", "", owner, "", *path, *term, hours, mw))
    return summed == [stated] and all(lot.mw > 0 for lot in held)


def _same_mw(one: Iterable[Movement], other: Iterable[Movement]) -> bool:
    return not net([*one, *(each.reversed() for each in other)])


def _given_up(event: Entry) -> list[Movement]:
    return [lot.reversed() for lot in event.movements if lot.mw < 0]


def _moves_no_money(event: Entry) -> Iterator[str]:
    if event.postings:
        yield f"it moves money, which no {type(event).__name__} does"


@findings.register
def _issue(event: RightGranted | HoldingRecorded, review: Review) -> Iterator[str]:
    granted, holder = isinstance(event, RightGranted), event.participant
    hours = "all" if granted or not event.movements else event.movements[0].hours
    right = Movement(
        event.tcc, event.kind, holder, holder, event.poi, event.pow, event.start, event.end, hours, event.mw
    )
    if not _same_mw(event.movements, by_season(right, event.winter_mw if isinstance(event, RightGranted) else None)):
        yield f"{event.summary()}, but it moves other MW"
    yield from _moves_no_money(event)


@findings.register
def _sale(event: SaleReported, review: Review) -> Iterator[str]:
    sold, term = _given_up(event), Term(event.start, event.end)
    takeover = {"primary_holder": event.buyer} if event.elected and not event.election_failure else {}
    due = (each for lot in sold for each in moving([lot], owner=event.buyer, kind=kind_once_sold(lot.kind), **takeover))
    if not is_exactly(review.ledger, sold, event.seller, (event.poi, event.pow), term, event.hours, event.mw):
        yield f"{event.summary()}, but the seller gave up other MW"
    if not _same_mw(event.movements, due):
        yield f"{event.summary()}, but what the buyer got is not what the seller gave up"
    channel = "direct_sale" if isinstance(event, DirectSaleMade) else "transfer"
    for lot in sold:
        if channel not in KINDS[lot.kind].channels:
            yield f"{lot.tcc} is {KINDS[lot.kind].label}, which cannot be sold in this way"
    yield from _moves_no_money(event)


@findings.register
def _election(event: PrimaryHolderElected, review: Review) -> Iterator[str]:
    own = [lot for lot in _given_up(event) if (lot.tcc, lot.owner) == (event.tcc, event.participant)]
    if not _same_mw(event.movements, moving(own, primary_holder=event.participant)):
        yield f"{event.summary()}, but it changes more than the Primary Holder of those MW"
    yield from _moves_no_money(event)


def _lot_line(books: Books, lot: Movement, sign: str = "") -> Remark:
    path = " to ".join(map(books[Points].name, (lot.poi, lot.pow)))
    hours = "" if lot.hours == "all" else f", {lot.hours.replace('_', '-')}"
    holder = "" if lot.owner == lot.primary_holder else f" (Primary Holder {lot.primary_holder})"
    text = f"  {tidy(lot.mw):{sign}f} MW {lot.owner}{holder}: {lot.tcc} ({lot.kind}), {path}, {lot.term}{hours}"
    return Remark(text, only_for=(lot.owner, lot.primary_holder))


@workings.register
def _movements(event: Entry, review: Review, posting: Posting | None) -> Iterator[str]:
    if posting and posting.quantity is not None and posting.price is not None:
        yield f"The quantity is {posting.quantity}, and the price {posting.price}."
    yield from (_lot_line(review.ledger, lot, "+") for lot in net(event.movements))


def chain_of_title(books: Books, tcc: str) -> Iterator[str]:
    """A participant reads only the steps, and the lots, that were its own."""
    for position, moved in groupby(movements(books, tcc=tcc), lambda each: each.position):
        record, changes = books.record(position), net(each.movement for each in moved)
        parties = {party for lot in changes for party in (lot.owner, lot.primary_holder)}
        step = f"{record.at:%Y-%m-%d}, event {position}: {type(record.event).__name__}"
        yield Remark(step, cites=[position], only_for=parties)
        yield from (_lot_line(books, lot, "+") for lot in changes)
    held = lots(books, tcc=tcc)
    yield "It now stands as:" if held else "Nothing is left of it."
    yield from (_lot_line(books, lot) for lot in held)
