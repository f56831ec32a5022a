"""Which right each leg of an unbundled TCC came from. The legs are still that right (19.9.3)."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from ledger.format.events import TccUnbundled
from ledger.verifier.core.checking import Book
from ledger.verifier.core.quantities import Lot, Term
from ledger.verifier.holdings.books import Holdings
from ledger.verifier.network.points import Points


class Right(NamedTuple):
    tcc: str
    poi: str
    pow: str


class Legs(Book):
    came_from: dict[str, list[Right]] = {}
    """For each leg, the right that was unbundled first, and then any legs between that and this one."""

    def see(self, event: TccUnbundled) -> None:
        for leg in event.legs if event.route else ():
            self.came_from[leg] = [
                *self.came_from.get(event.tcc, ()),
                Right(event.tcc, event.route[0], event.route[-1]),
            ]

    def of(self, tcc: str) -> list[str]:
        """The TCC's legs, and theirs."""
        return [leg for leg, rights in self.came_from.items() if any(each.tcc == tcc for each in rights)]

    def origin(self, lot: Lot) -> Right:
        if lot.tcc not in self.came_from:
            return Right(lot.tcc, lot.poi, lot.pow)
        first, current = self.came_from[lot.tcc][0], self.state[Points].current
        return Right(first.tcc, current(first.poi), current(first.pow))

    def held(self, tcc: str, during: Term | None = None, kinds: Collection[str] | None = None) -> list[Lot]:
        """What is left of a right, in one piece or in legs."""
        holdings = self.state[Holdings]
        return [lot for name in (tcc, *self.of(tcc)) for lot in holdings.lots(tcc=name, during=during, kinds=kinds)]

    def flows(self, lots: Iterable[Lot], points: Collection[str]) -> list[Lot]:
        """A stop that is not among the points is moved to the right's POI, which leaves the legs' sum the same."""
        found = []
        for lot in lots:
            if lot.tcc in self.came_from:
                right = self.origin(lot)
                stops = {point: right.poi for point in lot.path if point not in points and point != right.pow}
                lot = lot._replace(poi=stops.get(lot.poi, lot.poi), pow=stops.get(lot.pow, lot.pow))
            if lot.poi != lot.pow:
                found.append(lot)
        return found

    def delivering(self, lots: Iterable[Lot]) -> list[Lot]:
        """Only the last leg of a right serves load. It is given the right's name."""
        return [lot._replace(tcc=right.tcc) for lot in lots if (right := self.origin(lot)).pow == lot.pow]
