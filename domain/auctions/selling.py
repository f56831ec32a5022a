"""What a holder is free to sell, by any channel."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from domain.auctions.state import Offers
from domain.core.api import Books, EntryReversed, Hours, Message, Movement, Party, Problem, Refused, Term, share_hours
from domain.core.messages import listed
from domain.holdings.kinds import KINDS, Channel
from domain.holdings.lots import least, lots, movements, net, opposites, take, with_current_points
from domain.network.state import Points

UNDOING = (
    "in the same batch, reverse undoes a sale outside an auction, correct_recorded_round sells again in a recorded "
    "round, and an unbundling follows a catch_up"
)
CHANNEL_WORDS = {"transfer": "in the secondary market", "direct_sale": "by Direct Sale", "auction": "in an auction"}


def kind_and_holder_permit_the_sale(books: Books, lot: Movement, channel: Channel) -> Iterator[str]:
    kind = KINDS[lot.kind]
    if channel not in kind.channels:
        yield f"{lot.tcc} is {kind.label}, which cannot be sold {CHANNEL_WORDS[channel]} ({kind.rule})"
    if channel == "auction" and lot.primary_holder != lot.owner:
        rule = "only a TCC's Primary Holder may offer it"
        yield Message(f"{rule}, and that of {lot.tcc} is ", Party(lot.primary_holder), " (19.9.1)")


def owned(books: Books, owner: str, path: tuple[str, str], tcc: str | None = None) -> list[Movement]:
    return net(each.movement for each in movements(books, tcc=tcc, path=path) if each.movement.owner == owner)


def unpledged(books: Books, held: Sequence[Movement]) -> list[Movement]:
    """Give the lots, less their MW that are on offer in a round not yet cleared."""
    holdings = {lot.holding for lot in held}
    on_offer = [lot for lot in _on_offer(books) if lot.holding in holdings]
    return net([*held, *opposites(on_offer)])


def take_for_sale(
    books: Books, seller: str, held: Sequence[Movement], mw: Decimal, term: Term, hours: Hours, channel: Channel
) -> list[Movement]:
    """Take `mw` of the seller's lots on one path, oldest first, or refuse and say what is short and why."""
    in_term = [lot.within(term) for lot in held if lot.term.overlap(term) and share_hours(lot.hours, hours)]
    free = [lot for lot in unpledged(books, in_term) if lot.mw > 0]
    restrictions = {lot: list(books.rules.sale_restrictions(books, lot, channel)) for lot in free}
    saleable = [lot for lot in free if not restrictions[lot]]
    available = least(saleable, term, hours)
    if available.mw >= mw:
        return take(saleable, mw, term, hours)

    reasons = list(dict.fromkeys(reason for each in restrictions.values() for reason in each))
    free_mw = least(free, available.span, hours).mw
    if offered_mw := least(in_term, available.span, hours).mw - free_mw:
        reasons.append(f"{offered_mw} MW are already on offer in an auction")
    shortage = f"{seller} has only {available.mw} MW to sell on that path from {available.span}, not {mw} MW"
    raise Refused(listed("; ", [shortage, *reasons]), code="insufficient_mw" if free_mw < mw else "not_permitted")


def nobody_gives_up_mw_twice(books: Books, moved: Sequence[Movement]) -> Iterator[Problem]:
    """No action may take away MW that their holder has since sold, or has on offer."""
    for tcc in dict.fromkeys(lot.tcc for lot in net(moved) if lot.mw < 0):
        held = lots(books, tcc=tcc)
        on_offer = [lot for lot in _on_offer(books) if lot.tcc == tcc]
        if short := _first_shortage(held):
            sales = "; ".join(_sales_of(books, short)) or "in this same batch of actions"
            yield Problem("insufficient_mw", f"{_taking_away(short)} has sold on: {sales} ({UNDOING})")
        elif short := _first_shortage(net([*held, *opposites(on_offer)])):
            message = f"{_taking_away(short)} has on offer in an auction; withdraw that offer first (withdraw_bid)"
            yield Problem("insufficient_mw", message)


def _on_offer(books: Books) -> Iterator[Movement]:
    for offers in books[Offers].offers.values():
        for offer in offers:
            yield from (with_current_points(books[Points], lot) for lot in offer.lots)


def _first_shortage(held: Iterable[Movement]) -> Movement | None:
    return next((lot for lot in held if lot.mw < 0), None)


def _taking_away(short: Movement) -> str:
    return f"this would take away {-short.mw} MW of {short.tcc} ({short.term}) that {short.owner}"


def _sales_of(books: Books, short: Movement) -> Iterator[str]:
    """Name the stored events, not since reversed, by which the owner gave up MW of the TCC."""
    positions = dict.fromkeys(
        each.position
        for each in movements(books, tcc=short.tcc, during=short.term)
        if each.movement.mw < 0 and each.movement.owner == short.owner and each.position <= books.history.position
    )
    for position in positions:
        event = books.record(position).event
        if not isinstance(event, EntryReversed) and not books.reversal_of(position):
            yield f"event {position}, {event.summary()}"
