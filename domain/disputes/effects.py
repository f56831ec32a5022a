"""What some events changed for each participant, in dollars and in MW. Notices and previews both show this."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.core.api import DAY, Books, Movement, Posting, span_of, tidy
from domain.core.money import NO_CENTS
from domain.holdings.lots import by_holding, least, movements, net, with_current_points
from domain.network.state import Points


class Account(NamedTuple):
    """An account is one kind of one participant's charges."""

    participant: str
    kind: str


class HoldingChange(NamedTuple):
    """An owner's MW of a TCC changed by the same amount throughout this lot's term."""

    lot: Movement
    """Its MW are the change."""
    after_mw: Decimal

    @property
    def before_mw(self) -> Decimal:
        return tidy(self.after_mw - self.lot.mw)


def totals(postings: Iterable[Posting]) -> defaultdict[Account, Decimal]:
    sums: defaultdict[Account, Decimal] = defaultdict(lambda: NO_CENTS)
    for posting in postings:
        sums[Account(posting.participant, posting.kind)] += posting.amount
    return sums


def postings_after(books: Books, position: int) -> list[Posting]:
    return [posting for record in books.records_after(position) for posting in record.event.posted()]


def holding_changes(books: Books, moved: Iterable[Movement]) -> Iterator[HoldingChange]:
    """Give what these movements, which are already in the books, did to each owner's MW."""
    points = books[Points]
    changes = net(_by_owner(with_current_points(points, each)) for each in moved)
    if not changes:
        return
    tccs = {lot.tcc for lot in changes}
    term = span_of(lot.term for lot in changes)
    found = movements(books, tcc=changes[0].tcc if len(tccs) == 1 else None, during=term)
    held = by_holding(net(_by_owner(each.movement) for each in found if each.movement.tcc in tccs))
    for change in changes:
        own = held.get(change.holding, [])
        for span in change.term.split(day for lot in own for day in (lot.start, lot.end + DAY)):
            after_mw, _ = least(own, span, change.hours)
            yield HoldingChange(change.within(span), after_mw)


def _by_owner(movement: Movement) -> Movement:
    """An owner's MW are the same whatever their kind, and whoever their Primary Holder is."""
    return movement._replace(kind="", primary_holder="")
