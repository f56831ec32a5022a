"""The Simultaneous Feasibility Test (19.9.7). Every rule and report puts its question through this module.

`overloads` gives the limits that some rights overload, and `added_overloads` those that a change would.
`fit` gives how much of each claim the network can carry.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from domain.core.api import CLASSES, DAY, Books, Hours, Movement, Term, require, share_hours, span_of
from domain.core.errors import require_none
from domain.network.state import Points
from domain.network.study import DatedStudy, limit_name, study_of
from solver.api import Claim, FitRequest, FitResult, Limit, Network, Study

# A smaller shift factor is rounding error.
NO_FLOW = 1e-9

Mw = TypeVar("Mw", Decimal, float)


class Overload(NamedTuple):
    """This is the worst case of a limit whose flow is beyond its rating."""

    limit: Limit
    term: Term
    hours: Hours
    study: Study

    def describe(self) -> str:
        hours = "" if self.hours == "all" else f", {self.hours.replace('_', '-')}"
        flow = f"{self.limit.flow_mw:,.6g} MW on {limit_name(self.limit)}"
        return f"{flow}, whose limit is {self.limit.limit_mw:,.6g} MW ({self.term}{hours})"

    def is_loaded_by(self, books: Books, right: Movement) -> bool:
        return self._flow_mw(books, right) > NO_FLOW

    def is_relieved_by(self, books: Books, right: Movement) -> bool:
        return self._flow_mw(books, right) < -NO_FLOW

    def _flow_mw(self, books: Books, right: Movement) -> float:
        if not (right.term.overlap(self.term) and share_hours(right.hours, self.hours)):
            return 0
        (shift_factor,) = books.services.checker().path_flows(self.study, (self.limit,), right.poi, right.pow)
        return shift_factor * float(right.mw)


def net_injections(moved: Iterable[Movement]) -> list[Movement]:
    """Sum the movements that have one path, term and class of hour. Who holds them makes no difference to a flow."""
    alike: defaultdict[tuple[tuple[str, str], Term, Hours], list[Movement]] = defaultdict(list)
    for movement in moved:
        alike[movement.path, movement.term, movement.hours].append(movement)
    summed = (parts[0]._replace(mw=sum((each.mw for each in parts), Decimal(0))) for parts in alike.values())
    return [each for each in summed if each.mw]


def overloads(books: Books, networks: Mapping[str, str], rights: Sequence[Movement]) -> Iterator[Overload]:
    """Test the rights, with the promised ones, over the whole time in which any of them runs."""
    for hours in classes_of_hour(rights) if rights else ():
        dated = study_of(books, networks, [span_of(each.term for each in rights)], rights, hours)
        for limit in books.services.checker().overloads(dated.study):
            yield Overload(limit, dated.terms[limit.stretch], hours, dated.study)


def added_overloads(
    books: Books,
    networks: Mapping[str, str],
    before: Sequence[Movement],
    changes: Iterable[Movement],
    with_promised: bool = True,
) -> list[Overload]:
    """Give the limits that the changes would overload, or overload further, on any day and in either class of hour.

    A promised right may never be taken up, so the test is made both without the promised rights and with them.
    """
    summed = net_injections(changes)
    if not summed:
        return []
    found = list(_added_overloads(books, networks, before, summed))
    promised = list(books.rules.promised_rights(books)) if with_promised else []
    if promised and not found:
        found = list(_added_overloads(books, networks, [*before, *promised], summed))
    return found


def claims_beside(
    books: Books,
    networks: Mapping[str, str],
    fixed: Iterable[Movement],
    changes: Sequence[Movement],
    hours: Hours = "all",
    with_promised: bool = True,
) -> tuple[DatedStudy, tuple[Claim, ...]]:
    """State the changes as claims, each on the stretches of its own term in a study of the fixed rights."""
    cuts = {day for each in changes for day in (each.start, each.end + DAY)}
    dated = study_of(books, networks, [span_of(each.term for each in changes)], fixed, hours, cuts, with_promised)
    claims = tuple(_claim(each, dated.terms) for each in changes if share_hours(each.hours, hours))
    for position, network in zip(dated.network_positions, dated.study.networks, strict=True):
        _require_points(books, f"the network {books.record(position).event.network}", network, claims)
    return dated, claims


def fit(
    books: Books, what: str, study: Study, claims: Sequence[Claim], rounded: Callable[[int, float], Mw], **options: Any
) -> tuple[list[Mw], FitResult]:
    """Give the MW of each claim that fit, and the solver's answer. The options are those of a `FitRequest`.

    `rounded` turns the solver's MW for the claim at an index into those to record, which arithmetic then checks.
    """
    for index in {stretch.network for stretch in study.stretches}:
        _require_points(books, "the network", study.networks[index], claims)
    request = FitRequest.model_construct(**dict(study), claims=tuple(claims), **options)
    answer = books.services.solver().fit(request)
    failed = f"for {what}, the solver's answer fails its check"
    require(len(answer.mw) == len(claims), f"{failed}: it does not answer each claim", "solver_failed")
    fitted_mw = [rounded(index, mw) for index, mw in enumerate(answer.mw)]
    review = books.services.checker().review_fit(request, tuple(map(float, fitted_mw)), answer.certificate)
    require_none((f"{failed}: {fault}" for fault in review.faults), "solver_failed")
    return fitted_mw, answer


def _added_overloads(
    books: Books, networks: Mapping[str, str], before: Sequence[Movement], changes: Sequence[Movement]
) -> Iterator[Overload]:
    for hours in classes_of_hour(changes):
        dated, claims = claims_beside(books, networks, before, changes, hours, with_promised=False)
        if claims:
            request = FitRequest.model_construct(**dict(dated.study), claims=claims)
            for limit in books.services.checker().added_overloads(request, tuple(claim.mw for claim in claims)):
                yield Overload(limit, dated.terms[limit.stretch], hours, dated.study)


def _require_points(books: Books, name: str, network: Network, claims: Sequence[Claim]) -> None:
    absent = {point for claim in claims for point in (claim.poi, claim.pow)} - network.points.keys()
    points = ", ".join(sorted(map(books[Points].name, absent)))
    require(not absent, f"{name} has no point {points}, so feasibility cannot be tested (19.9.7)", "missing_data")


def classes_of_hour(rights: Sequence[Movement]) -> tuple[Hours, ...]:
    return ("all",) if all(each.hours == "all" for each in rights) else CLASSES["all"]


def _claim(change: Movement, terms: Sequence[Term]) -> Claim:
    """Taking a right away has the same flows as adding one on the opposite path."""
    stretches = tuple(index for index, term in enumerate(terms) if change.term.covers(term))
    if change.mw < 0:
        return Claim(change.pow, change.poi, float(-change.mw), stretches)
    return Claim(change.poi, change.pow, float(change.mw), stretches)
