"""A step of an auction's preparation records how much of each claim the network can carry."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.capacity.events import Fit, Fitted
from domain.core.api import Books, Term, require, round_down, tidy
from domain.network.feasibility import fit
from domain.network.study import DatedStudy
from solver.api import Claim, Limit, Study


class NamedClaim(NamedTuple):
    name: str
    poi: str
    pow: str
    mw: Decimal


def fit_claims(books: Books, scope: str, study: Study, claims: Sequence[NamedClaim], step_mw: Decimal) -> Fit:
    """Maximise the area under the claims' bid curves, in whole steps (2009 edition, 3.0)."""

    def in_steps(index: int, mw: float) -> Decimal:
        """A claim that fits whole keeps any fraction of a step that it has."""
        claimed_mw = claims[index].mw
        return tidy(claimed_mw) if mw == float(claimed_mw) else round_down(Decimal(f"{mw:.6f}"), step_mw)

    asked = [Claim(claim.poi, claim.pow, float(claim.mw)) for claim in claims]
    fitted_mw, answer = fit(books, scope, study, asked, in_steps, step_mw=float(step_mw))
    fitted = [Fitted(name=each.name, claimed_mw=each.mw, mw=mw) for each, mw in zip(claims, fitted_mw, strict=True)]
    for each in fitted:
        problem = f"{each.name} got {each.mw} of its {each.claimed_mw} MW"
        require(0 <= each.mw <= each.claimed_mw, problem, "solver_failed")
    binding = tuple(dict.fromkeys(map(_limit_name, answer.binding)))
    return Fit(scope=scope, claims=tuple(fitted), binding=binding, certificate=answer.certificate)


def part_of(dated: DatedStudy, terms: Sequence[Term]) -> Study:
    """Keep the stretches that lie within any of the terms."""
    stretches = zip(dated.study.stretches, dated.terms, strict=True)
    kept = (stretch for stretch, span in stretches if any(term.covers(span) for term in terms))
    return Study(networks=dated.study.networks, stretches=tuple(kept))


def _limit_name(limit: Limit) -> str:
    case = f" after the loss of {limit.contingency}" if limit.contingency else ""
    return f"{limit.element}{case} at {limit.direction * limit.limit_mw:g} MW"
