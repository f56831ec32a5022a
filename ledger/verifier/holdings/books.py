"""Who holds which MW: the sum of every movement so far."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import Self

from ledger.format.events import Entry
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Book, State, given
from ledger.verifier.core.quantities import Lot, Term, net, within
from ledger.verifier.network.points import Points, PointsChanged

# These kinds of right are capacity that an owner has not sold. They earn no Congestion Rent.
CAPACITY = frozenset({"etcnl", "original_residual", "withheld"})
NO_RENT = CAPACITY | {"grandfathered_right"}
TCC_KINDS = frozenset(
    {"grandfathered_tcc", "auction", "direct_sale", "acquired", "etcnl_tcc", "rcrr_tcc", "aar_tcc", "fixed_price"}
    | {"incremental", "incremental_temporary", "incremental_upgrade"}
)
# All but ETCNL take up room in a feasibility test, except in a round that releases them (19.9.7).
FIXED_KINDS = (TCC_KINDS | NO_RENT) - {"etcnl"}

Moved = tuple[int, Lot]


class Holdings(Book):
    in_evidence = "with_gaps"
    _all: list[Moved] = []
    _by_tcc: defaultdict[str, list[Moved]] = defaultdict(list)
    _by_path: defaultdict[tuple[str, str], list[Moved]] = defaultdict(list)
    _by_last_day: defaultdict[date, list[Moved]] = defaultdict(list)

    def see(self, event: Entry | PointsChanged) -> None:
        if isinstance(event, Entry):
            moved = [(event.position, lot) for lot in event.movements]
        else:
            entries = self.state[Entries].by_position
            moved, self._all = [(position, lot) for position, each in entries.items() for lot in each.movements], []
            for index in (self._by_tcc, self._by_path, self._by_last_day):
                index.clear()
        self._enter(moved)

    @classmethod
    def of(cls, state: State, moved: Iterable[Moved]) -> Self:
        """A book of only these movements."""
        book = cls(state)
        book._enter(moved)
        return book

    def _enter(self, moved: Iterable[Moved]) -> None:
        for position, stored in moved:
            lot = self.state[Points].lot(stored)
            for index_of in (self._all, self._by_tcc[lot.tcc], self._by_path[lot.path], self._by_last_day[lot.end]):
                index_of.append((position, lot))

    def has_tcc(self, tcc: str) -> bool:
        return tcc in self._by_tcc

    def issued_at(self, tcc: str, party: str | None = None) -> int:
        """The position of the first event that moved the TCC, or that moved it for this party."""
        positions = (position for position, _ in self.movements(tcc=tcc, party=party))
        return given(next(positions, None), f"the TCC {tcc}")

    def movements(
        self,
        *,
        tcc: str | None = None,
        path: tuple[str, str] | None = None,
        during: Term | None = None,
        kinds: Collection[str] | None = None,
        party: str | None = None,
    ) -> list[Moved]:
        """Each with its event's position, oldest first. `party` is the owner or the Primary Holder."""
        self.require_whole(party)
        return [
            (position, lot)
            for position, lot in self._candidates(tcc, path, during)
            if (kinds is None or lot.kind in kinds)
            and (path is None or lot.path == path)
            and (during is None or (lot.start <= during.end and during.start <= lot.end))
            and (party is None or party in (lot.owner, lot.primary_holder))
        ]

    def lots(
        self,
        *,
        tcc: str | None = None,
        path: tuple[str, str] | None = None,
        during: Term | None = None,
        kinds: Collection[str] | None = None,
        party: str | None = None,
    ) -> list[Lot]:
        """What is held, oldest first, cut to the days of `during`."""
        moved = [lot for _, lot in self.movements(tcc=tcc, path=path, during=during, kinds=kinds, party=party)]
        return net(within(moved, during) if during else moved)

    def _candidates(self, tcc: str | None, path: tuple[str, str] | None, during: Term | None) -> Iterable[Moved]:
        if tcc is not None:
            return self._by_tcc.get(tcc, ())
        if path is not None:
            return self._by_path.get(path, ())
        if during is None:
            return self._all
        running = (moved for day, ending in self._by_last_day.items() if day >= during.start for moved in ending)
        return sorted(running, key=lambda moved: moved[0])
