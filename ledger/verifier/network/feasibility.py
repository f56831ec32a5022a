"""The Simultaneous Feasibility Test of dated rights (19.9.7), on the power flow that the solver also uses."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.verifier.core.quantities import CLASSES, DAY, Lot, Term, span
from ledger.verifier.core.state import State
from ledger.verifier.network.books import Networks, network_on
from ledger.verifier.network.points import Points
from solver.api import Claim, FitRequest, Limit, Stretch, Study
from solver.checker import FlowChecker

POWER_FLOW = FlowChecker()

Injections = dict[str, float]


class DatedStudy(NamedTuple):
    study: Study
    terms: list[Term]
    """The days of each stretch."""
    added: list[Injections]
    """What the added lots inject in each stretch."""
    network_positions: list[int]


class Overload(NamedTuple):
    term: Term
    limit: Limit

    def __str__(self) -> str:
        limit = self.limit
        case = f" after the loss of {limit.contingency}" if limit.contingency else ""
        return f"{limit.element}{case} carries {limit.flow_mw:g} of {limit.limit_mw:g} MW from {self.term}"


def study_of(
    state: State,
    networks: Mapping[str, str],
    periods: Sequence[Term],
    fixed: Iterable[Lot],
    hours: str = "all",
    added: Iterable[Lot] = (),
) -> DatedStudy:
    """A stretch for each run of days with one network and one set of injections, and two where the classes differ."""
    whole = Term(periods[0].start, periods[-1].end)
    fixed_changes, added_changes = _Changes(state, fixed, whole), _Changes(state, added, whole)
    first_days = {*fixed_changes.days, *added_changes.days}
    if len(set(networks.values())) > 1:
        first_days.update(month.start for month in whole.months())
    runs: list[tuple[Term, int, str, list[tuple[Injections, Injections]]]] = []
    for period, period_term in enumerate(periods):
        for term in period_term.cut_at(first_days):
            cases = [
                (fixed_changes.on(term.start, each), added_changes.on(term.start, each)) for each in CLASSES[hours]
            ]
            run = period, network_on(networks, term.start), cases[:1] if cases[0] == cases[-1] else cases
            start = runs.pop()[0].start if runs and runs[-1][1:] == run else term.start
            runs.append((Term(start, term.end), *run))
    names = list(dict.fromkeys(name for _, _, name, _ in runs))
    stretches = [
        (term, Stretch(network=names.index(name), fixed_mw=fixed_mw, period=period), added_mw)
        for term, period, name, cases in runs
        for fixed_mw, added_mw in cases
    ]
    terms, tested, additions = zip(*stretches, strict=True)
    study = Study(networks=tuple(map(state[Networks].model, names)), stretches=tested)
    return DatedStudy(study, list(terms), list(additions), [state[Networks].loaded[name].position for name in names])


def overloads(state: State, networks: Mapping[str, str], term: Term, lots: Iterable[Lot]) -> list[Overload]:
    """The limits that these rights exceed in the term."""
    dated = study_of(state, networks, [term], lots)
    return [Overload(dated.terms[limit.stretch], limit) for limit in POWER_FLOW.overloads(dated.study)]


def newly_broken(
    state: State, networks: Mapping[str, str], fixed: Iterable[Lot], added: Sequence[Lot], term: Term | None = None
) -> list[Overload]:
    """The limits that the added MW, of either sign, break or load further beyond what the fixed rights already do."""
    if not added:
        return []
    dated = study_of(state, networks, [term or span(added)], fixed, added=added)
    claims = []
    for index, injections in enumerate(dated.added):
        # The injections sum to zero, so they can all be drawn from any one of their points.
        hub = next(iter(injections), "")
        for point, mw in injections.items():
            poi, pow = (point, hub) if mw > 0 else (hub, point)
            claims += [Claim(poi, pow, abs(mw), (index,))] if point != hub else []
    if not claims:
        return []
    request = FitRequest(networks=dated.study.networks, stretches=dated.study.stretches, claims=tuple(claims))
    broken = POWER_FLOW.added_overloads(request, tuple(claim.mw for claim in claims))
    return [Overload(dated.terms[limit.stretch], limit) for limit in broken]


class _Changes:
    """How the net injections of some lots change from day to day. They are read in the order of the days."""

    def __init__(self, state: State, lots: Iterable[Lot], term: Term) -> None:
        self._changes: defaultdict[tuple[date, str], list[tuple[str, Decimal]]] = defaultdict(list)
        self._running: defaultdict[str, defaultdict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        totals: defaultdict[tuple[str, date, date, str], Decimal] = defaultdict(Decimal)
        for lot in lots:
            totals[lot.poi, lot.start, lot.end, lot.hours] += lot.mw
            totals[lot.pow, lot.start, lot.end, lot.hours] -= lot.mw
        current = state[Points].current
        for (point, start, end, hours), mw in totals.items():
            for each in CLASSES[hours] if term.overlaps(Term(start, end)) else ():
                self._changes[max(start, term.start), each].append((current(point), mw))
                self._changes[min(end, term.end) + DAY, each].append((current(point), -mw))
        self.days = {day for day, _ in self._changes}

    def on(self, day: date, hours: str) -> Injections:
        running = self._running[hours]
        for point, mw in self._changes.pop((day, hours), ()):
            running[point] += mw
        return {point: float(mw) for point, mw in sorted(running.items()) if mw}
