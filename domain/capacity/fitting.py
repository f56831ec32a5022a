"""A fit finds how much of each claim the network has room for. Arithmetic checks the solver's answer."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.capacity.events import Fit, Fitted
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import require, require_none
from domain.core.money import round_down, tidy
from domain.network.state import Points
from domain.network.study import DatedStudy
from solver.api import Claim, FitRequest, Limit, Study


class NamedClaim(NamedTuple):
    name: str
    poi: str
    pow: str
    mw: Decimal


def fit_claims(books: Books, scope: str, study: Study, claims: Sequence[NamedClaim], step_mw: Decimal) -> Fit:
    """Maximise the area under the claims' bid curves, in whole steps (2009 edition, 3.0)."""
    test = _FeasibilityTest(books, study, claims, step_mw)
    fit = test.solve(scope)
    faults = test.faults(fit)
    require_none((f"the feasibility test for {scope} fails its check: {fault}" for fault in faults), "solver_failed")
    return fit


def part_of(dated: DatedStudy, terms: Sequence[Term]) -> Study:
    """Keep the stretches that lie within any of the terms."""
    stretches = zip(dated.study.stretches, dated.terms, strict=True)
    kept = (stretch for stretch, span in stretches if any(term.covers(span) for term in terms))
    return Study(networks=dated.study.networks, stretches=tuple(kept))


def limit_name(limit: Limit) -> str:
    case = f" after the loss of {limit.contingency}" if limit.contingency else ""
    return f"{limit.element}{case} at {limit.direction * limit.limit_mw:g} MW"


class _FeasibilityTest:
    def __init__(self, books: Books, study: Study, claims: Sequence[NamedClaim], step_mw: Decimal) -> None:
        _require_on_the_networks(books, study, claims)
        self.services = books.services
        self.claims = claims
        self.step_mw = step_mw
        self.request = FitRequest.model_construct(
            networks=study.networks,
            stretches=study.stretches,
            claims=tuple(Claim(claim.poi, claim.pow, float(claim.mw)) for claim in claims),
            step_mw=float(step_mw),
        )

    def solve(self, scope: str) -> Fit:
        answer = self.services.solver().fit(self.request)
        require(len(answer.mw) == len(self.claims), "the solver did not answer each claim", "solver_failed")
        fitted_mw = [self._in_steps(claim, mw) for claim, mw in zip(self.claims, answer.mw, strict=True)]
        return Fit(
            scope=scope,
            claims=tuple(
                Fitted(name=claim.name, claimed_mw=claim.mw, mw=mw)
                for claim, mw in zip(self.claims, fitted_mw, strict=True)
            ),
            binding=tuple(dict.fromkeys(map(limit_name, answer.binding))),
            certificate=answer.certificate,
        )

    def faults(self, fit: Fit) -> Iterator[str]:
        for claim, mw in zip(self.claims, fit.fitted_mw, strict=True):
            cut_between_steps = mw < claim.mw and mw % self.step_mw
            if not 0 <= mw <= claim.mw or cut_between_steps:
                yield f"{claim.name} got {mw} of its {claim.mw} MW, in steps of {self.step_mw}"
        fitted_mw = tuple(map(float, fit.fitted_mw))
        yield from self.services.checker().review_fit(self.request, fitted_mw, fit.certificate).faults

    def _in_steps(self, claim: NamedClaim, mw: float) -> Decimal:
        """A claim that fits whole keeps any fraction of a step that it has."""
        if mw == float(claim.mw):
            return tidy(claim.mw)
        return round_down(Decimal(f"{mw:.6f}"), self.step_mw)


def _require_on_the_networks(books: Books, study: Study, claims: Sequence[NamedClaim]) -> None:
    used = {point for claim in claims for point in (claim.poi, claim.pow)}
    for network in {stretch.network for stretch in study.stretches}:
        absent = ", ".join(sorted(map(books[Points].name, used - study.networks[network].points.keys())))
        require(
            not absent, f"the network does not have {absent}, so feasibility cannot be tested (19.9.7)", "missing_data"
        )
