"""The transmission capacity that is left beside the fixed rights, by power flow alone."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from ledger.verifier.core.checking import Inconsistent, State
from ledger.verifier.core.quantities import DAY, Lot, Term
from ledger.verifier.network.feasibility import POWER_FLOW, study_of
from solver.api import Claim, FitRequest, Limit, Stretch, Study

Path = tuple[str, str]


class Loading(NamedTuple):
    """One limit in one stretch."""

    limit_mw: float
    fixed_mw: float
    factors: list[float]
    """The flow that one MW on each path puts on it."""


@dataclass(frozen=True)
class SpareCapacity:
    """Every network and set of fixed injections that some claims would meet."""

    study: Study
    scale: float = 1

    @classmethod
    def beside(
        cls,
        state: State,
        fixed: Iterable[Lot],
        networks: Mapping[str, str],
        terms: Sequence[Term],
        hours: str = "all",
        scale: Decimal = Decimal(1),
    ) -> "SpareCapacity":
        if not {"summer", "winter"} <= networks.keys():
            raise Inconsistent("it does not name a network for each season")
        whole = Term(terms[0].start, terms[-1].end)
        periods = whole.cut_at(day for term in terms for day in (term.start, term.end + DAY))
        dated, wanted = study_of(state, networks, periods, fixed, hours), set(terms)
        distinct = {
            (stretch.network, *stretch.fixed_mw.items()): Stretch(network=stretch.network, fixed_mw=stretch.fixed_mw)
            for stretch in dated.study.stretches
            if periods[stretch.period] in wanted
        }
        return cls(Study(networks=dated.study.networks, stretches=tuple(distinct.values())), float(scale))

    def and_also(self, stretches: Iterable[Stretch]) -> "SpareCapacity":
        """The claims must fit in these stretches too."""
        return SpareCapacity(
            Study(networks=self.study.networks, stretches=(*self.study.stretches, *stretches)), self.scale
        )

    def has(self, path: Path) -> bool:
        return all(set(path) <= network.points.keys() for network in self.study.networks)

    def broken_by(self, flows: Iterable[tuple[Path, Decimal | float]]) -> list[Limit]:
        """The limits that these MW break, beyond what the fixed rights already do."""
        claims = tuple(Claim(*path, float(mw)) for path, mw in flows if mw > 0)
        if not claims:
            return []
        request = FitRequest.model_construct(**dict(self.study), claims=claims, scale=self.scale)
        return POWER_FLOW.added_overloads(request, tuple(claim.mw for claim in claims))

    def loadings(self, limit: Limit, paths: Sequence[Path]) -> Iterator[Loading]:
        """A named limit, in each stretch whose network has it."""
        for fixed, factors in POWER_FLOW.loadings(self.study, limit, tuple(paths)):
            yield Loading(fixed.limit_mw, fixed.flow_mw, factors)
