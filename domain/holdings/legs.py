"""The legs of an unbundled right remain that right: they end with it, count once, and flow as it did (19.9.3)."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import pairwise

from domain.core.api import ZERO, Books, Movement, Record, Register, Term, tidy
from domain.holdings.events import TccUnbundled
from domain.holdings.lots import Slot, lots
from domain.network.choice import points_on
from domain.network.state import Points

POINTS_NAMED = 5


class Legs(Register):
    """This says which TCC each leg came from. A leg's name is never given to another TCC, so nothing is forgotten."""

    follows = (TccUnbundled,)

    by_tcc: dict[str, list[tuple[str, ...]]] = {}
    """These are the legs of each unbundling of a TCC."""
    parents: dict[str, str] = {}
    paths: dict[str, tuple[str, str]] = {}
    """Each leg has its path here, and so has each TCC that was unbundled."""

    def fold(self, record: Record[TccUnbundled]) -> None:
        event = record.event
        if event.legs not in self.by_tcc.setdefault(event.tcc, []):
            self.by_tcc[event.tcc].append(event.legs)
        self.parents |= dict.fromkeys(event.legs, event.tcc)
        self.paths |= dict(zip(event.legs, pairwise(event.route), strict=True))
        self.paths[event.tcc] = event.route[0], event.route[-1]

    def origin_of(self, tcc: str) -> str:
        """Give the right that was first unbundled. A TCC that is no leg is its own origin."""
        return self.origin_of(self.parents[tcc]) if tcc in self.parents else tcc

    def path_of(self, books: Books, tcc: str) -> tuple[str, str]:
        return books[Points].current_path(*self.paths[tcc])

    def with_legs(self, tcc: str) -> Iterator[str]:
        """Give the TCC, its legs, and the legs of those."""
        yield tcc
        for legs in self.by_tcc.get(tcc, ()):
            for leg in legs:
                yield from self.with_legs(leg)

    def whole_mw(self, tcc: str, slot: Slot) -> Decimal:
        """Give the MW that the slot's lots hold of a TCC's whole path, in one piece or as a full set of legs."""
        in_legs_mw = sum(min(self.whole_mw(leg, slot) for leg in legs) for legs in self.by_tcc.get(tcc, ()))
        return tidy(sum((lot.mw for lot in slot.lots if lot.tcc == tcc), ZERO) + in_legs_mw)

    def take_whole(self, tcc: str, slot: Slot, mw: Decimal) -> Iterator[Movement]:
        """Take MW of a TCC's whole path: first those that are in one piece, and then those that were unbundled."""
        for lot in slot.lots:
            if lot.tcc == tcc and (taken_mw := min(mw, lot.mw)):
                yield slot.part_of(lot, taken_mw)
                mw -= taken_mw
        for legs in self.by_tcc.get(tcc, ()):
            taken_mw = min(mw, *(self.whole_mw(leg, slot) for leg in legs))
            for leg in legs:
                yield from self.take_whole(leg, slot, taken_mw)
            mw -= taken_mw


def lots_with_legs(
    books: Books, tcc: str, during: Term | None = None, kinds: Collection[str] | None = None
) -> list[Movement]:
    """Give what is held of a right, whoever holds it and however it has been unbundled."""
    return [lot for name in books[Legs].with_legs(tcc) for lot in lots(books, tcc=name, during=during, kinds=kinds)]


def bypassing(books: Books, rights: Iterable[Movement], present: Collection[str]) -> Iterator[Movement]:
    """Route the legs around the points that a network lacks, so that together they still flow as their right did.

    Such a point is left by one leg just as it is reached by another. So any other can stand for it: the right's POI.
    """
    legs = books[Legs]
    for right in rights:
        if right.tcc not in legs.parents:
            yield right
            continue
        ends = legs.path_of(books, legs.origin_of(right.tcc))
        poi, pow = (point if point in present or point in ends else ends[0] for point in right.path)
        if poi != pow:
            yield right._replace(poi=poi, pow=pow)


def on_networks(books: Books, networks: Mapping[str, str], rights: Iterable[Movement]) -> list[Movement]:
    """Give the rights as they flow on these networks. Leave out those whose flows cannot be known, and say so."""
    present = points_on(books, networks)
    flowing = list(bypassing(books, rights, present))
    if absent := {point for right in flowing for point in right.path} - present:
        names = ", ".join(sorted(map(books[Points].name, absent))[:POINTS_NAMED])
        note = f"feasibility was tested without the rights at {names}, which the network does not have"
        if note not in books.notes:
            books.notes.append(note)
    return [right for right in flowing if right.poi in present and right.pow in present]


def counted_once(books: Books, rights: Iterable[Movement]) -> Iterator[Movement]:
    """An unbundled right is counted by the leg that reaches its POW, under the right's own name."""
    legs = books[Legs]
    for right in rights:
        origin = legs.origin_of(right.tcc)
        if origin == right.tcc or right.pow == legs.path_of(books, origin)[1]:
            yield right._replace(tcc=origin)
