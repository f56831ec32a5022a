"""Holdings as sums of movements. A lot is a run of days over which a holding stays the same."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

from domain.core.books import Books
from domain.core.calendar import CLASSES, DAY, Hours, Term, share_hours
from domain.core.events import Movement
from domain.core.history import Moved, MovementFilter
from domain.core.money import ZERO, tidy
from domain.network.state import Points


def movements(
    books: Books,
    *,
    tcc: str | None = None,
    path: tuple[str, str] | None = None,
    during: Term | None = None,
    kinds: Collection[str] | None = None,
) -> list[Moved]:
    """Oldest first. Those that only partly overlap `during` come whole."""
    points = books[Points]
    keys = path and (points.all_keys(path[0]), points.all_keys(path[1]))
    found = books.movements(MovementFilter(tcc, keys, during, kinds))
    return [Moved(position, with_current_points(points, each)) for position, each in found] if points.merged else found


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
    """What is held, oldest first, cut to `during`."""
    found = movements(books, tcc=tcc, path=path, during=during, kinds=kinds)
    return net(each.within(during) if during else each for _, each in found)


def net(moved: Iterable[Movement]) -> list[Movement]:
    """Sum movements into lots, in the order in which each holding first appears."""
    holdings: defaultdict[tuple[object, ...], list[Movement]] = defaultdict(list)
    for movement in moved:
        holdings[movement.holding].append(movement)
    summed: list[Movement] = []
    for parts in holdings.values():
        summed += parts if len(parts) == 1 and parts[0].mw else _sum_over_time(parts)
    return summed


def _sum_over_time(parts: list[Movement]) -> Iterator[Movement]:
    steps: defaultdict[date, defaultdict[Hours, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for part in parts:
        for each in CLASSES[part.hours]:
            steps[part.start][each] += part.mw
            steps[part.end + DAY][each] -= part.mw
    runs: defaultdict[Hours, list[Movement]] = defaultdict(list)
    on_peak = off_peak = ZERO
    for start, following in pairwise(sorted(steps)):
        on_peak, off_peak = on_peak + steps[start]["on_peak"], off_peak + steps[start]["off_peak"]
        both = min(on_peak, off_peak, key=abs) if on_peak * off_peak > 0 else ZERO
        levels: dict[Hours, Decimal] = {"all": both, "on_peak": on_peak - both, "off_peak": off_peak - both}
        for hours, mw in levels.items():
            run = runs[hours]
            if mw and run and run[-1].mw == mw and run[-1].end + DAY == start:
                run[-1] = run[-1]._replace(end=following - DAY)
            elif mw:
                run.append(parts[0]._replace(start=start, end=following - DAY, hours=hours, mw=tidy(mw)))
    return iter(sorted((lot for run in runs.values() for lot in run), key=lambda lot: lot.start))


def _cells(held: Sequence[Movement], term: Term, hours: Hours) -> Iterator[tuple[Term, Hours, list[Movement]]]:
    """Each span and class of hour in which nothing changes, with the lots that cover it."""
    for span in term.split(day for lot in held for day in (lot.start, lot.end + DAY)):
        covering = [lot for lot in held if lot.start <= span.start <= lot.end]
        for each in CLASSES[hours]:
            yield span, each, [lot for lot in covering if share_hours(lot.hours, each)]


def least(held: Sequence[Movement], term: Term, hours: Hours = "all") -> tuple[Decimal, Term]:
    """The MW that the lots hold throughout the term, and the first span in which they hold no more."""
    levels = ((sum((lot.mw for lot in covering), ZERO), span) for span, _, covering in _cells(held, term, hours))
    mw, span = min(levels)
    return tidy(mw), span


def most(held: Sequence[Movement], term: Term) -> Decimal:
    """The greatest MW that the lots hold at any time in the term."""
    return -least([lot.reversed() for lot in held], term)[0]


def take(held: Sequence[Movement], mw: Decimal, term: Term, hours: Hours = "all") -> list[Movement]:
    """Up to `mw` in every hour of the term, from the earliest lots first."""
    pieces: list[tuple[int, Movement]] = []
    age = {lot: index for index, lot in enumerate(held)}
    for span, each, covering in _cells(held, term, hours):
        wanted = mw
        for lot in covering:
            if (part := min(wanted, lot.mw)) > 0:
                pieces.append((age[lot], lot._replace(start=span.start, end=span.end, hours=each, mw=part)))
                wanted -= part
    return net(piece for _, piece in sorted(pieces))


def moving(held: Iterable[Movement], **changes: str) -> tuple[Movement, ...]:
    """The movements that give these lots another owner, Primary Holder or kind."""
    return tuple(each for lot in held for each in (lot.reversed(), Movement(**{**lot._asdict(), **changes})))
