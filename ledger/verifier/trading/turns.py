"""Law 4: what is reported again, with no later date, stands in line where the reversed report stood."""

from ledger.format.events import Event, PrimaryHolderElected, Reversal, Sale, TccRetired, TccUnbundled
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Book, State, amended

Reported = Sale | PrimaryHolderElected | TccUnbundled | TccRetired


class Turns(Book):
    _vacant: dict[int, tuple[Reported, int]] = {}
    """From the place of a reversed report to that report, and the position of its reversal."""
    _stands_at: dict[int, int] = {}
    _vacant_from: dict[int, int] = {}

    def see(self, event: Reported | Reversal) -> None:
        if isinstance(event, Reversal):
            if isinstance(undone := self.state[Entries].by_position.get(event.reverses), Reported):
                self._vacant[_place(undone)] = undone, event.position
        elif _place(event) < event.position:
            self._vacant.pop(_place(event), None)
        elif places := [place for place, (undone, _) in self._vacant.items() if _mends(event, undone)]:
            self._stands_at[event.position] = self._stands_at.get(min(places), min(places))
            _, self._vacant_from[event.position] = self._vacant.pop(min(places))

    def is_ahead(self, event: Event, other: Event) -> bool:
        return self._turn(event) < self._turn(other)

    def stood_at(self, event: Event, other: Event) -> bool:
        """Whether the report that this one mends still stood at the other's turn."""
        return self.is_ahead(event, other) and self._turn(other)[0] < self._vacant_from.get(_place(event), 0)

    def _turn(self, event: Event) -> tuple[int, int]:
        return self._stands_at.get(_place(event), _place(event)), _place(event)


@amended
def mends_an_input(state: State, entry: Event, decision: Event) -> bool:
    return state[Turns].stood_at(entry, decision)


def _mends(new: Reported, old: Reported) -> bool:
    if isinstance(new, Sale) or isinstance(old, Sale):
        is_alike = (
            isinstance(new, Sale) and isinstance(old, Sale) and (new.seller == old.seller or new.buyer == old.buyer)
        )
    else:
        is_alike = new.type == old.type and (new.participant == old.participant or new.tcc == old.tcc)
    return is_alike and new.at <= old.at


def _place(event: Event) -> int:
    return getattr(event, "in_place_of", None) or event.position
