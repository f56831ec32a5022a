"""Title to a TCC: that it passes without MW appearing or vanishing, and the chain of it from issue to today."""

from collections.abc import Iterator
from itertools import groupby

from domain.core.api import Books, Entry, Line, Message, Movement, Party, Posting, Remark, Review, explains, tidy
from domain.holdings.lots import lots, movements, net
from domain.network.state import Points


def _lot_line(books: Books, lot: Movement, sign: str = "") -> Remark:
    path = " to ".join(map(books[Points].name, (lot.poi, lot.pow)))
    hours = "" if lot.hours == "all" else f", {lot.hours.replace('_', '-')}"
    holder = "" if lot.owner == lot.primary_holder else Message(" (Primary Holder ", Party(lot.primary_holder), ")")
    terms = f"{lot.tcc} ({lot.kind}), {path}, {lot.term}{hours}"
    text = Message(f"  {tidy(lot.mw):{sign}f} MW ", Party(lot.owner), holder, f": {terms}")
    return Remark(text, only_for=(lot.owner, lot.primary_holder))


@explains(Entry)
def explain_movements(event: Entry, review: Review, posting: Posting | None) -> Iterator[Line]:
    if posting and posting.quantity is not None and posting.price is not None:
        yield f"The quantity is {posting.quantity}, and the price {posting.price}."
    yield from (_lot_line(review.ledger, lot, "+") for lot in net(event.movements))


def chain_of_title(books: Books, tcc: str) -> Iterator[Line]:
    """A participant reads only the steps, and the lots, that were its own."""
    for position, moved in groupby(movements(books, tcc=tcc), lambda each: each.position):
        record = books.record(position)
        changes = net(each.movement for each in moved)
        parties = {party for lot in changes for party in (lot.owner, lot.primary_holder)}
        step = f"{record.at:%Y-%m-%d}, event {position}: {type(record.event).__name__}"
        yield Remark(step, cites=[position], only_for=parties)
        yield from (_lot_line(books, lot, "+") for lot in changes)
    held = lots(books, tcc=tcc)
    yield "It now stands as:" if held else "Nothing is left of it."
    yield from (_lot_line(books, lot) for lot in held)
