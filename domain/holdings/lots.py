"""Holdings as sums of movements. A lot is a run of days over which a holding stays the same."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from domain.core.api import CLASSES, DAY, ZERO, Books, Holding, Hours, Movement, Term, share_hours, tidy
from domain.core.history import Moved, MovementFilter
from domain.network.state import Points


class Level(NamedTuple):
    """A level is the MW that some lots hold together throughout a span of days."""

    mw: Decimal
    span: Term


class Slot(NamedTuple):
    """A slot is a span of days and one class of hour in which nothing changes, with the lots that cover it."""

    span: Term
    hours: Hours
    lots: list[Movement]

    @property
    def mw(self) -> Decimal:
        return sum((lot.mw for lot in self.lots), ZERO)

    def part_of(self, lot: Movement, mw: Decimal) -> Movement:
        return lot._replace(start=self.span.start, end=self.span.end, hours=self.hours, mw=mw)


def new_lot(
    tcc: str, kind: str, holder: str, path: tuple[str, str], term: Term, mw: Decimal, hours: Hours = "all"
) -> Movement:
    """Whoever is first given a right both owns it and is its Primary Holder."""
    poi, pow = path
    return Movement(tcc, kind, holder, holder, poi, pow, term.start, term.end, hours, mw)


def movements(
    books: Books,
    *,
    tcc: str | None = None,
    path: tuple[str, str] | None = None,
    during: Term | None = None,
    kinds: Collection[str] | None = None,
    tccs: Collection[str] | None = None,
    after: int = 0,
) -> list[Moved]:
    """Give the movements, oldest first. Those that only partly overlap `during` come whole."""
    points = books[Points]
    keys = None
    if path:
        poi, pow = path
        keys = (points.all_keys(poi), points.all_keys(pow))
    found = books.movements(MovementFilter(tcc=tcc, path=keys, during=during, kinds=kinds, tccs=tccs, after=after))
    if not points.merged:
        return found
    return [Moved(each.position, with_current_points(points, each.movement)) for each in found]


def with_current_points(points: Points, movement: Movement) -> Movement:
    return movement._replace(poi=points.current(movement.poi), pow=points.current(movement.pow))


def lots(
    books: Books,
    *,
    tcc: str | None = None,
    path: tuple[str, str] | None = None,
    during: Term | None = None,
    kinds: Collection[str] | None = None,
) -> list[Movement]:
    """Give what is held, oldest first, cut to `during`."""
    moved = [each.movement for each in movements(books, tcc=tcc, path=path, during=during, kinds=kinds)]
    if during:
        moved = [movement.within(during) for movement in moved]
    return net(moved)


def by_holding(moved: Iterable[Movement]) -> dict[Holding, list[Movement]]:
    grouped: defaultdict[Holding, list[Movement]] = defaultdict(list)
    for movement in moved:
        grouped[movement.holding].append(movement)
    return grouped


def net(moved: Iterable[Movement]) -> list[Movement]:
    """Sum movements into lots, in the order in which each holding first appears."""
    summed: list[Movement] = []
    for parts in by_holding(moved).values():
        is_already_a_lot = len(parts) == 1 and parts[0].mw
        summed += parts if is_already_a_lot else _sum_over_time(parts)
    return summed


def opposites(moved: Iterable[Movement]) -> list[Movement]:
    return [movement.reversed() for movement in moved]


def slots(held: Sequence[Movement], term: Term, hours: Hours) -> Iterator[Slot]:
    days_of_change = (day for lot in held for day in (lot.start, lot.end + DAY))
    for span in term.split(days_of_change):
        covering = [lot for lot in held if lot.start <= span.start <= lot.end]
        for each in CLASSES[hours]:
            yield Slot(span, each, [lot for lot in covering if share_hours(lot.hours, each)])


def least(held: Sequence[Movement], term: Term, hours: Hours = "all") -> Level:
    """Give the MW that the lots hold throughout the term, and the first span in which they hold no more."""
    return min(Level(tidy(slot.mw), slot.span) for slot in slots(held, term, hours))


def most(held: Sequence[Movement], term: Term) -> Decimal:
    """Give the greatest MW that the lots hold at any time in the term."""
    return max(tidy(slot.mw) for slot in slots(held, term, "all"))


def take(held: Sequence[Movement], mw: Decimal, term: Term, hours: Hours = "all") -> list[Movement]:
    """Take up to `mw` in every hour of the term, from the earliest lots first."""
    pieces: dict[Movement, list[Movement]] = {lot: [] for lot in held}
    for slot in slots(held, term, hours):
        wanted_mw = mw
        for lot in slot.lots:
            taken_mw = min(wanted_mw, lot.mw)
            if taken_mw > 0:
                pieces[lot].append(slot.part_of(lot, taken_mw))
                wanted_mw -= taken_mw
    return net(piece for of_one_lot in pieces.values() for piece in of_one_lot)


def moving(
    held: Iterable[Movement],
    *,
    tcc: str | None = None,
    owner: str | None = None,
    primary_holder: str | None = None,
    kind: str | None = None,
) -> tuple[Movement, ...]:
    """Give the movements that pass these lots to another TCC, owner, Primary Holder or kind."""
    moved: list[Movement] = []
    for lot in held:
        changed = lot._replace(
            tcc=tcc or lot.tcc,
            owner=owner or lot.owner,
            primary_holder=primary_holder or lot.primary_holder,
            kind=kind or lot.kind,
        )
        moved += [lot.reversed(), changed]
    return tuple(moved)


def _sum_over_time(parts: list[Movement]) -> list[Movement]:
    """Sum the movements of one holding."""
    changes: defaultdict[date, defaultdict[Hours, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for part in parts:
        for each in CLASSES[part.hours]:
            changes[part.start][each] += part.mw
            changes[part.end + DAY][each] -= part.mw

    runs: defaultdict[Hours, list[Movement]] = defaultdict(list)
    on_peak_mw = off_peak_mw = ZERO
    for start, next_change in pairwise(sorted(changes)):
        on_peak_mw += changes[start]["on_peak"]
        off_peak_mw += changes[start]["off_peak"]
        end = next_change - DAY
        for hours, mw in _by_hours(on_peak_mw, off_peak_mw).items():
            run = runs[hours]
            if not mw:
                continue
            if run and run[-1].mw == mw and run[-1].end + DAY == start:
                run[-1] = run[-1]._replace(end=end)
            else:
                run.append(parts[0]._replace(start=start, end=end, hours=hours, mw=tidy(mw)))
    return sorted((lot for run in runs.values() for lot in run), key=lambda lot: lot.start)


def _by_hours(on_peak_mw: Decimal, off_peak_mw: Decimal) -> dict[Hours, Decimal]:
    """What the two classes of hour have in common is held for all hours."""
    have_the_same_sign = on_peak_mw * off_peak_mw > 0
    common_mw = min(on_peak_mw, off_peak_mw, key=abs) if have_the_same_sign else ZERO
    return {"all": common_mw, "on_peak": on_peak_mw - common_mw, "off_peak": off_peak_mw - common_mw}
