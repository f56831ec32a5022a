"""The Transfer Capability that an Expansion adds to a set of paths (19.2.4.3, 19.2.4.5)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from math import floor

from domain.core.books import Books
from domain.core.calendar import Season, season
from domain.core.errors import Refused, require
from domain.core.events import Movement
from domain.core.money import tidy
from domain.core.values import MAX_MW
from domain.incremental.events import NOISE_MW, Capability, Quantity
from domain.incremental.timing import LONGEST_YEARS, term_of_years
from domain.network.networks import network_named
from domain.network.state import Points
from domain.network.study import current_model, study_of
from solver.api import Claim, FitRequest, Stretch, Study

Path = tuple[str, str]
Flows = Mapping[Path, float]
# By question. Seasons and partial outage states often ask the solver the same one.
Answers = dict[str, dict[Path, float]]

NOISE = float(NOISE_MW)
TIGHT_MW = 1e-3


@dataclass(frozen=True)
class System:
    """One network in one season, with every set of outstanding rights that an award would meet on it."""

    books: Books
    name: str
    study: Study
    answers: Answers

    def has(self, path: Path) -> bool:
        return self.study.networks[0].points.keys() >= set(path)

    def fit(self, wanted: Flows, step_mw: float | None = None) -> dict[Path, float]:
        """The most MW in total, shared as evenly as that allows."""
        question = repr((self.name, self.study.stretches, wanted, step_mw))
        if question not in self.answers:
            self.answers[question] = self._checked_fit(wanted, step_mw)
        return self.answers[question]

    def _checked_fit(self, wanted: Flows, step_mw: float | None) -> dict[Path, float]:
        request = self._request(wanted, step_mw)
        fitted = self.books.services.solver().fit(request).mw if request.claims else ()
        if request.claims and (broken := self.books.services.checker().added_overloads(request, fitted)):
            raise Refused(f"the solver's answer fails its check: it overloads {broken[0].element} of {self.name}")
        found = {(claim.poi, claim.pow): mw for claim, mw in zip(request.claims, fitted, strict=True)}
        return {path: found.get(path, 0) for path in wanted}

    def reach(self, path: Path) -> float:
        """What the path can carry by itself. The claim grows by steps, as a huge one breaks every limit at once."""
        for claim_mw in (MAX_MW / 10**power for power in (3, 2, 1, 0)):
            if (mw := round(self.fit({path: claim_mw})[path], 6)) < claim_mw:
                return mw
        names = " to ".join(map(self.books[Points].name, path))
        raise Refused(
            f"no limit of the network {self.name} restricts {names}, so the Expansion's effect on Transfer "
            "Capability cannot be calculated (19.2.4.1)"
        )

    def with_and_without(self, held: Flows) -> "System":
        """Capability that exists anyway may be sold or may lie idle, and an award must fit either way."""
        stretches = list(self.study.stretches)
        for stretch in self.study.stretches if any(held.values()) else ():
            fixed_mw = dict(stretch.fixed_mw)
            for (poi, pow), mw in held.items():
                if self.has((poi, pow)):
                    fixed_mw[poi], fixed_mw[pow] = fixed_mw.get(poi, 0) + mw, fixed_mw.get(pow, 0) - mw
            stretches.append(Stretch(network=0, fixed_mw=fixed_mw))
        return replace(self, study=Study(networks=self.study.networks, stretches=tuple(stretches)))

    def carries(self, flows: Flows) -> bool:
        """By arithmetic alone, like `is_reach`."""
        request = self._request(flows)
        mw = tuple(claim.mw for claim in request.claims)
        placed = all(self.has(path) for path in flows if flows[path])
        return placed and not (mw and self.books.services.checker().added_overloads(request, mw))

    def is_reach(self, path: Path, mw: float) -> bool:
        """Whether these MW fit, and fill a limit that more would break."""
        if not self.has(path):
            return mw == 0
        checker = self.books.services.checker()

        def fills_a_limit(more_mw: float) -> bool:
            broken = tuple(checker.added_overloads(self._request({path: mw + more_mw}), (mw + more_mw,)))
            factors = checker.path_flows(self.study, broken, *path) if broken else []
            pairs = zip(broken, factors, strict=True)
            return any(limit.flow_mw - more_mw * factor >= limit.limit_mw - TIGHT_MW for limit, factor in pairs)

        # A path that barely touches its limit needs many more MW to break it visibly.
        return self.carries({path: mw}) and any(map(fills_a_limit, (0.01, 10, 10_000)))

    def _request(self, wanted: Flows, step_mw: float | None = None) -> FitRequest:
        claims = tuple(Claim(*path, mw) for path, mw in wanted.items() if mw > 0 and self.has(path))
        return FitRequest(**dict(self.study), claims=claims, objective="total", step_mw=step_mw)


@dataclass(frozen=True)
class Setting:
    """What an Expansion is studied beside, in one season, over the longest term that an award can have."""

    books: Books
    season: Season
    start: date
    outstanding: Sequence[Movement]
    expanded: str
    """The network with the whole Expansion in service."""
    answers: Answers

    def system(self, network: str) -> System:
        """Rights at points that exist only with the Expansion are left out of a network without them."""
        new_points = self.points_of(self.expanded) - self.points_of(network)
        fixed = [lot for lot in self.outstanding if new_points.isdisjoint((lot.poi, lot.pow))]
        term = term_of_years(self.start, LONGEST_YEARS)
        networks = dict.fromkeys(("summer", "winter"), network)
        dated = study_of(self.books, networks, term.capability_periods(), fixed, with_promised=False)
        distinct = {
            tuple(stretch.fixed_mw.items()): Stretch(network=0, fixed_mw=stretch.fixed_mw)
            for stretch, span in zip(dated.study.stretches, dated.terms, strict=True)
            if season(span.start) == self.season
        }
        study = Study(networks=dated.study.networks, stretches=tuple(distinct.values()))
        return System(self.books, network, study, self.answers)

    def points_of(self, network: str) -> set[str]:
        return set(current_model(self.books, network_named(self.books, network).event.model).points)

    def quantities(self, before: str, after: str, most_mw: Flows) -> Iterator[Quantity]:
        """No path gets more than it gains by itself, and the set gets no more than it gains as a whole."""
        absent = {point for path in most_mw for point in path} - self.points_of(self.expanded)
        names = ", ".join(sorted(map(self.books[Points].name, absent)))
        require(not absent, f"the network {self.expanded} does not have {names}")
        old, new = self.system(before), self.system(after)
        before_mw, after_mw = ({path: each.reach(path) for path in most_mw} for each in (old, new))
        gains = {path: min(most_mw[path], after_mw[path] - before_mw[path]) for path in most_mw}
        alone = len(most_mw) == 1
        # A little less than it is, so that rounding error cannot cost the Expander its last whole MW.
        old_total = before_mw if alone else old.fit(before_mw)
        unused = {path: max(0, floor((mw - 2 * NOISE) * 10**4)) / 10**4 for path, mw in old_total.items()}
        beside, scale = new.with_and_without(unused), 1.0
        if not alone and max(gains.values()) > 0:
            gains, set_gain = beside.fit(gains), sum(new.fit(after_mw).values()) - sum(unused.values())
            scale = min(1, max(0, set_gain) / (sum(gains.values()) or 1))
        whole = beside.fit({path: floor(mw * scale + NOISE) for path, mw in gains.items()}, step_mw=1)
        for path, mw in whole.items():
            before_and_after = {"before_mw": _decimal(before_mw[path]), "after_mw": _decimal(after_mw[path])}
            capability = Capability(**before_and_after, unused_mw=_decimal(unused[path]))
            yield Quantity(season=self.season, poi=path[0], pow=path[1], mw=_decimal(mw), capability=capability)


def _decimal(mw: float) -> Decimal:
    return tidy(Decimal(f"{mw:.6f}"))
