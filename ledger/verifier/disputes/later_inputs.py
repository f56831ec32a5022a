"""Whether a decision's networks or rights were corrected after it was last made. Only then is it tested again."""

from bisect import bisect_right
from collections.abc import Iterable
from operator import attrgetter

from ledger.format import events
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.checking import Book
from ledger.verifier.core.quantities import Lot, Term, net, within
from ledger.verifier.disputes.rerun_rights import counts_for, seen_by
from ledger.verifier.holdings.books import TCC_KINDS
from ledger.verifier.holdings.legs import Legs
from ledger.verifier.network.books import Networks
from ledger.verifier.network.points import Points


class LaterInputs(Book):
    entries: list[events.Entry] = []
    """Those that moved MW, other than in a round's first result, which is never an input of an earlier decision."""
    steps: list[int] = []
    """The positions of the Incremental awards' steps and of their reversals, which change the rights promised."""
    corrected_at: dict[str, int] = {}
    """By network."""
    point_corrected_at: int = 0
    _cached_changes: dict[tuple[int, int, Term], tuple[int, list[Lot]]] = {}

    def see(self, event: events.Entry | events.NetworkLoaded | events.PointCorrected) -> None:
        if isinstance(event, events.PointCorrected):
            self.point_corrected_at = event.position
            return
        if isinstance(event, events.NetworkLoaded):
            if event.reason:
                self.corrected_at[event.network] = event.position
            return
        is_reversal = isinstance(event, events.Reversal) and event.reverses in self.steps
        if is_reversal or isinstance(event, events.AwardStep):
            self.steps.append(event.position)
        is_first = isinstance(event, events.RoundEntry) and len(self.state[Auctions].of(event)[1].results) == 1
        if event.movements and not is_first:
            self.entries.append(event)

    def has_new_network(self, last: events.Event, networks: Iterable[str]) -> bool:
        return self.last_correction(networks) > last.position

    def last_correction(self, networks: Iterable[str]) -> int:
        return max((self.corrected_at.get(name, 0) for name in networks), default=0)

    def has_new_rights(self, first: events.Event, last: events.Event, term: Term, networks: Iterable[str] = ()) -> bool:
        return bool(self.new_steps(first, last) or self.new_rights(first, last, term, networks))

    def new_steps(self, first: events.Event, last: events.Event) -> tuple[int, ...]:
        return tuple(each for each in self.steps if each > last.position and counts_for(first, each, self.state))

    def new_rights(self, first: events.Event, last: events.Event, term: Term, networks: Iterable[str]) -> set[Lot]:
        """The net change since the decision was last made, in the flows that its networks can show."""
        changes = set(self._changes(first, last, term))
        for name in networks if changes else ():
            points = self.state[Networks].model(name).points
            changes = {lot for lot in changes if all(point in points for point in self.state[Points].path(lot))}
        return changes

    def _changes(self, first: events.Event, last: events.Event, term: Term) -> list[Lot]:
        key = first.position, last.position, term
        start = bisect_right(self.entries, last.position, key=attrgetter("position"))
        start, changes = self._cached_changes.get(key, (start, []))
        moved = [(each.position, lot) for each in self.entries[start:] for lot in within(each.movements, term)]
        if counted := seen_by(first, moved, self.state):
            # With no stop among the points, the legs of a right come to its own path.
            whole = self.state[Legs].flows((lot for _, lot in counted), ())
            changes = net([*changes, *map(_as_flow, whole)])
        self._cached_changes[key] = len(self.entries), changes
        return changes


def _as_flow(lot: Lot) -> Lot:
    """Who owns a TCC makes no difference to a decision. Who owns unsold capacity does."""
    return Lot("", "", "", "", *lot[4:]) if lot.kind in TCC_KINDS else lot
