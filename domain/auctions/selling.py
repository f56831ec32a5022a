"""What a holder is free to sell, by any channel."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from domain.auctions.state import Offers
from domain.core.books import Books
from domain.core.calendar import Hours, Term, share_hours
from domain.core.errors import Refused
from domain.core.events import Entry, EntryReversed, Movement
from domain.holdings.kinds import KINDS, Channel
from domain.holdings.lots import least, lots, movements, net, take, with_current_points
from domain.network.state import Points

CHANNEL_WORDS = {"transfer": "in the secondary market", "direct_sale": "by Direct Sale", "auction": "in an auction"}


def kind_and_holder_permit_the_sale(books: Books, lot: Movement, channel: Channel) -> Iterator[str]:
    kind = KINDS[lot.kind]
    if channel not in kind.channels:
        yield f"{lot.tcc} is {kind.label}, which cannot be sold {CHANNEL_WORDS[channel]} ({kind.rule})"
    if channel == "auction" and lot.primary_holder != lot.owner:
        yield f"only a TCC's Primary Holder may offer it, and that of {lot.tcc} is {lot.primary_holder} (19.9.1)"


def _pledged(books: Books) -> Iterator[Movement]:
    """The MW that are on offer in a round not yet cleared."""
    for offers in books[Offers].offers.values():
        for offer in offers:
            yield from (with_current_points(books[Points], lot) for lot in offer.lots)


def owned(books: Books, owner: str, path: tuple[str, str], tcc: str | None = None) -> list[Movement]:
    return net(each for _, each in movements(books, tcc=tcc, path=path) if each.owner == owner)


def unpledged(books: Books, held: Sequence[Movement]) -> list[Movement]:
    holdings = {lot.holding for lot in held}
    return net([*held, *(lot.reversed() for lot in _pledged(books) if lot.holding in holdings)])


def take_for_sale(
    books: Books, seller: str, held: Sequence[Movement], mw: Decimal, term: Term, hours: Hours, channel: Channel
) -> list[Movement]:
    """`mw` of the seller's lots on one path, oldest first, or a refusal that says what is short and why."""
    relevant = [lot.within(term) for lot in held if lot.term.overlap(term) and share_hours(lot.hours, hours)]
    free = [lot for lot in unpledged(books, relevant) if lot.mw > 0]
    bars = {lot: list(books.rules.sale_restrictions(books, lot, channel)) for lot in free}
    sellable = [lot for lot in free if not bars[lot]]
    available_mw, span = least(sellable, term, hours)
    if available_mw >= mw:
        return take(sellable, mw, term, hours)
    reasons = list(dict.fromkeys(reason for each in bars.values() for reason in each))
    if offered_mw := least(relevant, span, hours)[0] - least(free, span, hours)[0]:
        reasons.append(f"{offered_mw} MW are already on offer in an auction")
    shortage = f"{seller} has only {available_mw} MW to sell on that path from {span}, not {mw} MW"
    raise Refused("; ".join([shortage, *reasons]))


def nobody_gives_up_mw_twice(books: Books, moved: Sequence[Movement]) -> Iterator[str]:
    for tcc in dict.fromkeys(lot.tcc for lot in net(moved) if lot.mw < 0):
        held = lots(books, tcc=tcc)
        if short := next((lot for lot in held if lot.mw < 0), None):
            sales = "; ".join(_sales_of(books, short)) or "in this same batch of actions"
            yield f"this would take away {-short.mw} MW of {tcc} ({short.term}) that {short.owner} has sold on: {sales}"
            continue
        on_offer = [lot.reversed() for lot in _pledged(books) if lot.tcc == tcc]
        if short := next((lot for lot in net([*held, *on_offer]) if lot.mw < 0), None):
            yield (
                f"this would take away {-short.mw} MW of {tcc} ({short.term}) that {short.owner} has on offer in an "
                "auction; withdraw that offer first"
            )


def _sales_of(books: Books, short: Movement) -> Iterator[str]:
    positions = dict.fromkeys(
        position
        for position, each in movements(books, tcc=short.tcc, during=short.term)
        if each.mw < 0 and each.owner == short.owner and position <= books.history.position
    )
    for position in positions:
        event: Entry = books.record(position).event
        if not (isinstance(event, EntryReversed) or books.latest(EntryReversed, ref=str(position))):
            yield f"event {position}, {event.summary()}"
