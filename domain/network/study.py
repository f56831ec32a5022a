"""Turning dated rights into the stretches that a feasibility test looks at (19.9.7)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.core.books import Books
from domain.core.calendar import CLASSES, DAY, Hours, Term, month_of, season, share_hours
from domain.core.errors import require
from domain.core.events import Movement
from domain.network.networks import network_named
from domain.network.state import Points
from solver.api import Network, Stretch, Study


class DatedStudy(NamedTuple):
    study: Study
    terms: tuple[Term, ...]
    """One for each stretch."""
    network_positions: tuple[int, ...]
    """Where each of the study's networks was recorded."""


def network_on(networks: Mapping[str, str], day: date) -> str:
    """`networks` names one for "summer" and one for "winter", and may name others for single months."""
    return networks.get(month_of(day)) or networks[season(day)]


def current_model(books: Books, model: Network) -> Network:
    points = books[Points]
    if not points.merged:
        return model
    return model.model_copy(update={"points": {points.current(key): buses for key, buses in model.points.items()}})


def study_of(
    books: Books,
    networks: Mapping[str, str],
    periods: Sequence[Term],
    fixed: Iterable[Movement],
    hours: Hours = "all",
    cuts: Iterable[date] = (),
    with_promised: bool = True,
) -> DatedStudy:
    """A stretch for each span in which the network or the fixed injections differ, and from each day of `cuts`."""
    whole, kept_cuts = Term(periods[0].start, periods[-1].end), set(cuts)
    changes = _injection_changes([*fixed, *(books.rules.promised_rights(books) if with_promised else ())], whole, hours)
    first_days = {*changes, *kept_cuts, *(month.start for month in whole.months())}
    injections: dict[Hours, defaultdict[str, Decimal]] = {each: defaultdict(Decimal) for each in CLASSES[hours]}
    names: dict[str, int] = {}
    stretches: list[Stretch] = []
    terms: list[Term] = []
    for period, period_term in enumerate(periods):
        previous: list[Stretch] = []
        for term in period_term.split(first_days):
            for (each, point), mw in changes.get(term.start, {}).items():
                injections[each][point] += mw
            network = names.setdefault(network_on(networks, term.start), len(names))
            current: list[Stretch] = []
            for by_point in injections.values():
                fixed_mw = {point: float(mw) for point, mw in sorted(by_point.items()) if mw}
                if (stretch := Stretch(network=network, fixed_mw=fixed_mw, period=period)) not in current:
                    current.append(stretch)
            if current == previous and term.start not in kept_cuts:
                terms[-len(current) :] = [Term(terms[-1].start, term.end)] * len(current)
            else:
                stretches += current
                terms += [term] * len(current)
            previous = current
    records = [network_named(books, name) for name in names]
    models = tuple(current_model(books, record.event.model) for record in records)
    for stretch in stretches:
        absent = sorted(map(books[Points].name, stretch.fixed_mw.keys() - models[stretch.network].points.keys()))
        require(
            not absent,
            f"outstanding rights use {', '.join(absent[:10])}, which the network {list(names)[stretch.network]} "
            "does not have, so feasibility cannot be tested (19.9.7)",
        )
    study = Study(networks=models, stretches=tuple(stretches))
    return DatedStudy(study, tuple(terms), tuple(record.position for record in records))


def _injection_changes(
    fixed: Iterable[Movement], whole: Term, hours: Hours
) -> dict[date, defaultdict[tuple[Hours, str], Decimal]]:
    changes: defaultdict[date, defaultdict[tuple[Hours, str], Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for right in fixed:
        if term := right.term.overlap(whole):
            for each in CLASSES[hours]:
                if share_hours(each, right.hours):
                    for day, mw in ((term.start, right.mw), (term.end + DAY, -right.mw)):
                        changes[day][each, right.poi] += mw
                        changes[day][each, right.pow] -= mw
    return changes
