"""Whether a decision's networks or rights were corrected after it was last made. Only then is it tested again."""

from bisect import bisect_right
from collections.abc import Iterable
from operator import attrgetter

from ledger.format import events
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.checking import Book
from ledger.verifier.core.quantities import Lot, Term, net, within
from ledger.verifier.disputes.rerun_rights import seen_by
from ledger.verifier.holdings.books import TCC_KINDS


class LaterInputs(Book):
    entries: list[events.Entry] = []
    """Those that moved MW, other than in a round's first result, which is never an input of an earlier decision."""
    corrected_at: dict[str, int] = {}
    """By network."""
    _cached_changes: dict[tuple[int, int, Term], tuple[int, list[Lot]]] = {}

    def see(self, event: events.Entry | events.NetworkLoaded) -> None:
        if isinstance(event, events.NetworkLoaded):
            if event.reason:
                self.corrected_at[event.network] = event.position
            return
        is_first = isinstance(event, events.RoundEntry) and len(self.state[Auctions].of(event)[1].results) == 1
        if event.movements and not is_first:
            self.entries.append(event)

    def has_new_network(self, last: events.Event, networks: Iterable[str]) -> bool:
        return any(self.corrected_at.get(name, 0) > last.position for name in networks)

    def has_new_rights(self, first: events.Event, last: events.Event, term: Term) -> bool:
        """The decision was first made by one event, and last by the other. Who owns a TCC makes no difference to it."""
        key = first.position, last.position, term
        start = bisect_right(self.entries, last.position, key=attrgetter("position"))
        start, changes = self._cached_changes.get(key, (start, []))
        moved = [(each.position, lot) for each in self.entries[start:] for lot in within(each.movements, term)]
        if counted := seen_by(first, moved, self.state):
            changes = net([*changes, *(_as_flow(lot) for _, lot in counted)])
        self._cached_changes[key] = len(self.entries), changes
        return bool(changes)


def _as_flow(lot: Lot) -> Lot:
    return Lot("", "", "", "", *lot[4:]) if lot.kind in TCC_KINDS else lot
