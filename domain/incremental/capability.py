"""The Transfer Capability that an Expansion adds to a set of paths (19.2.4.3, 19.2.4.5)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from math import floor

from domain.core.api import Books, Movement, Refused, Season, require, season, tidy, years_from
from domain.core.values import MAX_MW
from domain.holdings.legs import bypassing
from domain.incremental.events import NOISE_MW, Capability, Quantity, SetFit
from domain.incremental.timing import LONGEST_YEARS
from domain.network.feasibility import fit
from domain.network.networks import network_named
from domain.network.state import Points
from domain.network.study import current_model, study_of
from solver.api import Claim, Stretch, Study

Path = tuple[str, str]
Flows = Mapping[Path, float]
# By question. Seasons and partial outage states often ask the solver the same one.
Answers = dict[str, SetFit]

NOISE = float(NOISE_MW)


@dataclass(frozen=True)
class System:
    """A system is one network in one season, with every set of outstanding rights that an award would meet on it."""

    books: Books
    name: str
    study: Study
    answers: Answers

    def has(self, path: Path) -> bool:
        return self.study.networks[0].points.keys() >= set(path)

    def fit(self, wanted: Flows, step_mw: float | None = None) -> SetFit:
        """Find the most MW in total, shared as evenly as that allows."""
        claimed = {path: mw if mw > 0 and self.has(path) else 0 for path, mw in wanted.items()}
        question = repr((self.name, self.study.stretches, claimed, step_mw))
        if question not in self.answers:
            self.answers[question] = self._checked_fit(claimed, step_mw)
        return self.answers[question]

    def _checked_fit(self, claimed: Flows, step_mw: float | None) -> SetFit:
        claimed_mw = tuple(claimed.values())
        claims = tuple(Claim(*path, mw) for path, mw in claimed.items() if mw)
        if not claims:
            return SetFit(claimed_mw=claimed_mw, mw=claimed_mw)
        _, answer = fit(self.books, self.name, self.study, claims, lambda _, mw: mw, objective="total", step_mw=step_mw)
        fitted = iter(answer.mw)
        mw = tuple(next(fitted) if each else 0 for each in claimed_mw)
        return SetFit(claimed_mw=claimed_mw, mw=mw, certificate=answer.certificate)

    def reach(self, path: Path) -> float:
        """Find what the path can carry by itself. The claim grows, as a huge one breaks every limit at once."""
        for claim_mw in (MAX_MW / 10**power for power in (3, 2, 1, 0)):
            if (mw := round(self.fit({path: claim_mw}).mw[0], 6)) < claim_mw:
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


@dataclass(frozen=True)
class Setting:
    """A setting is what an Expansion is studied beside, in one season, over the longest term that an award can have."""

    books: Books
    season: Season
    start: date
    outstanding: Sequence[Movement]
    expanded: str
    """The network with the whole Expansion in service."""
    answers: Answers

    def system(self, network: str) -> System:
        """Rights at points that exist only with the Expansion are left out of a network without them."""
        present = self.points_of(network)
        new_points = self.points_of(self.expanded) - present
        fixed = [lot for lot in bypassing(self.books, self.outstanding, present) if new_points.isdisjoint(lot.path)]
        term = years_from(self.start, LONGEST_YEARS)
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
        set_fits: dict[str, SetFit] = {}
        if len(gains) == 1:
            unused_mw = _unused(before_mw)
            whole = new.with_and_without(unused_mw).fit(_whole(gains), step_mw=1)
        else:
            unused_mw, set_fits = _set_fits(old, new, before_mw, after_mw, gains)
            whole = set_fits["whole"]
        for index, (path, mw) in enumerate(zip(gains, whole.mw, strict=True)):
            capability = Capability(
                before_mw=_decimal(before_mw[path]),
                after_mw=_decimal(after_mw[path]),
                unused_mw=_decimal(unused_mw[path]),
                set_fits={} if index else set_fits,
            )
            yield Quantity(season=self.season, poi=path[0], pow=path[1], mw=_decimal(mw), capability=capability)


def _set_fits(old: System, new: System, before: Flows, after: Flows, gains: Flows) -> tuple[Flows, dict[str, SetFit]]:
    """Give what the set could carry anyway, and the fits that divide its whole gain among its paths."""
    fits = {"before": old.fit(before)}
    unused = _unused(dict(zip(gains, fits["before"].mw, strict=True)))
    beside = new.with_and_without(unused)
    if max(gains.values()) > 0:
        fits["gains"], fits["after"] = beside.fit(gains), new.fit(after)
        set_gain_mw = max(0, sum(fits["after"].mw) - sum(unused.values()))
        share = min(1, set_gain_mw / (sum(fits["gains"].mw) or 1))
        gains = {path: mw * share for path, mw in zip(gains, fits["gains"].mw, strict=True)}
    fits["whole"] = beside.fit(_whole(gains), step_mw=1)
    return unused, fits


def _unused(existing: Flows) -> Flows:
    """Set aside a little less than existed, so that rounding error cannot cost the Expander its last whole MW."""
    return {path: max(0, floor((mw - 2 * NOISE) * 10**4)) / 10**4 for path, mw in existing.items()}


def _whole(flows: Flows) -> Flows:
    return {path: floor(mw + NOISE) for path, mw in flows.items()}


def _decimal(mw: float) -> Decimal:
    return tidy(Decimal(f"{mw:.6f}"))
