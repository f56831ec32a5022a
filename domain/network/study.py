"""Turning dated rights into the stretches that a feasibility test looks at (19.9.7)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.core.api import CLASSES, DAY, Books, Hours, Movement, Refused, Term, month_of, season, share_hours
from domain.network.networks import network_named
from domain.network.state import Points
from solver.api import Limit, Network, Stretch, Study

POINTS_NAMED = 10


class DatedStudy(NamedTuple):
    """This is a study as the solver sees it, with the dates and the records that the solver does not need."""

    study: Study
    terms: tuple[Term, ...]
    """Each stretch has one."""
    network_positions: tuple[int, ...]
    """These say where each of the study's networks was recorded."""


def network_on(networks: Mapping[str, str], day: date) -> str:
    """`networks` names one for "summer" and one for "winter", and may name others for single months."""
    return networks.get(month_of(day)) or networks[season(day)]


def current_model(books: Books, model: Network) -> Network:
    """Give the model with its points under the keys that they have since been merged into."""
    points = books[Points]
    if not points.merged:
        return model
    return model.model_copy(update={"points": {points.current(key): buses for key, buses in model.points.items()}})


def limit_name(limit: Limit) -> str:
    case = f"after the loss of {limit.contingency}" if limit.contingency else "in the base case"
    return f"{limit.element} {case}"


def study_of(
    books: Books,
    networks: Mapping[str, str],
    periods: Sequence[Term],
    fixed: Iterable[Movement],
    hours: Hours = "all",
    cuts: Iterable[date] = (),
    with_promised: bool = True,
) -> DatedStudy:
    """Make a stretch for each span in which the network or the fixed injections differ, and from each day of `cuts`.

    A span has two stretches where its on-peak and off-peak injections differ.
    """
    whole = Term(periods[0].start, periods[-1].end)
    cut_days = set(cuts)
    rights = list(fixed)
    if with_promised:
        rights += books.rules.promised_rights(books)
    injections = _Injections(rights, whole, hours)
    first_days = {*injections.days_of_change, *cut_days, *(month.start for month in whole.months())}

    network_numbers: dict[str, int] = {}
    spans: list[_Span] = []
    for period, period_term in enumerate(periods):
        for term in period_term.split(first_days):
            network = network_numbers.setdefault(network_on(networks, term.start), len(network_numbers))
            stretches = [
                Stretch(network=network, fixed_mw=fixed_mw, period=period)
                for fixed_mw in injections.advance_to(term.start)
            ]
            if spans and spans[-1].stretches == stretches and term.start not in cut_days:
                term = Term(spans.pop().term.start, term.end)
            spans.append(_Span(term, stretches))

    records = [network_named(books, name) for name in network_numbers]
    study = Study(
        networks=tuple(current_model(books, record.event.model) for record in records),
        stretches=tuple(stretch for span in spans for stretch in span.stretches),
    )
    _require_points_on_networks(books, study, list(network_numbers))
    return DatedStudy(
        study=study,
        terms=tuple(span.term for span in spans for _ in span.stretches),
        network_positions=tuple(record.position for record in records),
    )


class _Span(NamedTuple):
    term: Term
    stretches: list[Stretch]


class _Injections:
    """These are the net injections of some rights, at each point and in each class of hour, as the days pass."""

    def __init__(self, rights: Iterable[Movement], whole: Term, hours: Hours) -> None:
        self._mw: dict[Hours, defaultdict[str, Decimal]] = {each: defaultdict(Decimal) for each in CLASSES[hours]}
        self._changes: defaultdict[date, list[tuple[Movement, Decimal]]] = defaultdict(list)
        for right in rights:
            if share_hours(right.hours, hours) and (term := right.term.overlap(whole)):
                self._changes[term.start].append((right, right.mw))
                self._changes[term.end + DAY].append((right, -right.mw))
        self.days_of_change = set(self._changes)

    def advance_to(self, day: date) -> list[dict[str, float]]:
        """Give the injections of each class of hour that has its own. Every day of change must be asked, in order."""
        distinct = []
        for hours, mw_by_point in self._mw.items():
            for right, mw in self._changes.get(day, ()):
                if share_hours(right.hours, hours):
                    mw_by_point[right.poi] += mw
                    mw_by_point[right.pow] -= mw
            fixed_mw = {point: float(mw) for point, mw in sorted(mw_by_point.items()) if mw}
            if fixed_mw not in distinct:
                distinct.append(fixed_mw)
        return distinct


def _require_points_on_networks(books: Books, study: Study, names: Sequence[str]) -> None:
    for stretch in study.stretches:
        if absent := stretch.fixed_mw.keys() - study.networks[stretch.network].points.keys():
            points = ", ".join(sorted(map(books[Points].name, absent))[:POINTS_NAMED])
            raise Refused(
                f"outstanding rights use {points}, which the network {names[stretch.network]} "
                "does not have, so feasibility cannot be tested (19.9.7)",
                code="missing_data",
            )
