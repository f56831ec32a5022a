"""What holds for every entry, whichever subject made it."""

from collections.abc import Iterator
from itertools import groupby

from sqlalchemy import select

from domain.auctions.events import RoundEntry
from domain.core.audit import Review, has_check
from domain.core.books import Books
from domain.core.events import Entry, EntryReversed, Event, Movement, Record
from domain.core.history import MovementFilter
from domain.core.money import cents
from domain.holdings.lots import net, with_current_points
from domain.network.points import Points
from ledger.audit.findings import Finding
from projections import tables
from projections.history import ProjectedHistory

# The kinds of charge that only a round's result or a month's settlement makes.
COMPUTED = {
    "auction_purchase",
    "auction_sale",
    "capacity_payment",
    "auction_residual",
    "congestion_rent",
    "outage_charge",
}


class Bookkeeper:
    """Sees every entry in order, so that none escapes: each has a check of its own, or is part of another's."""

    def __init__(self, history: ProjectedHistory) -> None:
        self.history = history
        self.accounted_for: set[int] = set()
        self._dependent: list[int] = []
        self._unchecked: list[int] = []
        self._reversed: dict[int, int] = {}
        self._reversals: set[int] = set()
        finalities = history.rows(history.select(tables.finalities).order_by(tables.finalities.c.position.desc()))
        self._final_since: dict[str | None, int] = {scope: position for position, scope in finalities}

    def see(self, review: Review) -> Iterator[str]:
        position, _, event, *_ = review.record
        for posting in event.postings:
            if posting.amount != cents(posting.amount):
                yield f"it posts {posting.amount} to {posting.participant}, which is no whole number of cents"
            if self._final_since.get(posting.final_with, position) < position:
                yield f"it changes {posting.participant}'s charges, although {posting.final_with} was final (19.9.6)"
        if isinstance(event, EntryReversed):
            yield from self._reversal(event, review)
        elif _is_dependent(event):
            self._dependent.append(position)
        elif not has_check(type(event)):
            self._unchecked.append(position)

    def _reversal(self, event: EntryReversed, review: Review) -> Iterator[str]:
        position = review.record.position
        self._reversals.add(position)
        original = review.ledger.record(event.reverses) if 0 < event.reverses < position else None
        if original is None or not isinstance(original.event, Entry):
            yield f"it reverses event {event.reverses}, which is no earlier entry"
            return
        if event != type(event).of(original, event.reason):
            yield f"it is not the exact opposite of event {event.reverses}, which it reverses"
        if (first := self._reversed.setdefault(event.reverses, position)) != position:
            yield f"it reverses event {event.reverses}, which event {first} had already reversed"
        if not original.event.reversible:
            (self._dependent if _is_dependent(original.event) else self._unchecked).append(position)

    def escaped(self) -> Iterator[Finding]:
        for record in self._left_over(self._dependent):
            text = f"it belongs to no round's result and no month's settlement: {record.event.summary()}"
            yield Finding(record.position, text)

    def unchecked(self) -> Iterator[Finding]:
        for record in self._left_over(self._unchecked):
            yield Finding(record.position, f"no rule works it out again: {record.event.summary()}")

    def _left_over(self, positions: list[int]) -> Iterator[Record[Event]]:
        return self.history.events.read_at([each for each in positions if each not in self.accounted_for])

    def overdrafts(self, books: Books) -> Iterator[Finding]:
        """A holding may be below zero only between a reversal and the entry that replaces it."""
        moved, points = tables.movements.c, books[Points]
        for tcc in self.history.connection.scalars(select(moved.tcc).where(moved.mw.like("-%")).distinct()):
            held: dict[tuple[object, ...], list[Movement]] = {}
            short: dict[tuple[object, ...], Finding] = {}
            for position, changes in groupby(self.history.movements(MovementFilter(tcc)), lambda each: each.position):
                for lot in net(with_current_points(points, each.movement) for each in changes):
                    holding = lot[:6]
                    held[holding] = net([*held.get(holding, ()), lot])
                    overdrawn = next((each for each in held[holding] if each.mw < 0), None)
                    if overdrawn is None:
                        short.pop(holding, None)
                    elif lot.mw < 0 and holding not in short:
                        text = f"it leaves {lot.owner} with {overdrawn.mw} MW of {tcc} for {overdrawn.term}"
                        if position in self._reversals:
                            short[holding] = Finding(position, text)
                        else:
                            yield Finding(position, text)
            yield from short.values()


def _is_dependent(entry: Entry) -> bool:
    return isinstance(entry, RoundEntry) or any(posting.kind in COMPUTED for posting in entry.postings)
