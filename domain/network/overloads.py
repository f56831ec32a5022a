"""Which limits a change to the outstanding rights would overload (19.9.7)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.core.books import Books
from domain.core.calendar import CLASSES, DAY, Hours, Term, share_hours
from domain.core.events import Movement
from domain.network.study import limit_name, study_of
from solver.api import Claim, FitRequest, Limit, Study

# A smaller shift factor is rounding error.
NO_FLOW = 1e-9


class AddedOverload(NamedTuple):
    """A change would take a limit beyond its rating, or further beyond it than it already is."""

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


def added_overloads(
    books: Books,
    networks: Mapping[str, str],
    before: Sequence[Movement],
    changes: Iterable[Movement],
    with_promised: bool = True,
) -> list[AddedOverload]:
    """Test the changes beside the rights that were there before them, on every day and in both classes of hour.

    A promised right may never be taken up, so the test is made both without the promised rights and with them.
    """
    summed = net_injections(changes)
    if not summed:
        return []
    found = list(_overloads(books, networks, before, summed))
    promised = list(books.rules.promised_rights(books)) if with_promised else []
    if promised and not found:
        found = list(_overloads(books, networks, [*before, *promised], summed))
    return found


def _overloads(
    books: Books, networks: Mapping[str, str], before: Sequence[Movement], changes: Sequence[Movement]
) -> Iterator[AddedOverload]:
    whole = Term(min(each.start for each in changes), max(each.end for each in changes))
    cuts = {day for each in changes for day in (each.start, each.end + DAY)}
    for_all_hours = all(each.hours == "all" for each in changes)
    classes: tuple[Hours, ...] = ("all",) if for_all_hours else CLASSES["all"]
    for hours in classes:
        dated = study_of(books, networks, [whole], before, hours, cuts, with_promised=False)
        claims = tuple(_claim(each, dated.terms) for each in changes if share_hours(each.hours, hours))
        if claims:
            request = FitRequest.model_construct(
                networks=dated.study.networks, stretches=dated.study.stretches, claims=claims
            )
            for limit in books.services.checker().added_overloads(request, tuple(claim.mw for claim in claims)):
                yield AddedOverload(limit, dated.terms[limit.stretch], hours, dated.study)


def _claim(change: Movement, terms: Sequence[Term]) -> Claim:
    """Taking a right away has the same flows as adding one on the opposite path."""
    stretches = tuple(index for index, term in enumerate(terms) if change.term.covers(term))
    if change.mw < 0:
        return Claim(change.pow, change.poi, float(-change.mw), stretches)
    return Claim(change.poi, change.pow, float(change.mw), stretches)
