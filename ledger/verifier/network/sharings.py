"""A fit's certificate: shadow prices which show that claims share their limits as the tariff says (2009, 3.0).

Each claim of Q MW bids along a line from 1 at no MW to 0 at Q MW. The area under all the lines is greatest when each
claim has the MW at which its bid meets its cost, and only full limits cost anything. docs/certificates.md has the rest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import floor

from ledger.verifier.core.verdicts import Inconsistent
from ledger.verifier.network.spare_capacity import Path, SpareCapacity
from solver.api import FitCertificate, Limit, Sharing

WITHIN_MW = 1e-4
LOOSEST_MW = 0.1
# A solver's 59.9999999 steps are 60.
STEP_NOISE = 1e-6


@dataclass(frozen=True)
class Problem:
    room: SpareCapacity
    paths: Sequence[Path]
    claimed_mw: Sequence[float]
    step_mw: float | None
    total_first: bool
    """The most MW in all come first, and the bid curves only settle ties."""

    def faults(self, certificate: FitCertificate, mw: Sequence[float]) -> Iterator[str]:
        """Every way in which the certificate fails to show that these MW are the right ones."""
        sharings = certificate.sharings
        if not sharings or any(
            len(each.mw) != len(mw) or not each.held_mw.keys() <= {*range(len(mw))} for each in sharings
        ):
            raise Inconsistent("its certificate is not for these claims")
        for sharing in sharings:
            yield from self._not_optimal(sharing)
        if sharings[0].held_mw or (len(sharings) > 1 and (certificate.trimmed or not self.step_mw)):
            yield "a claim is held back, and rounding does not explain it"
        for earlier, later in pairwise(sharings):
            yield from self._wrongly_held(earlier, later)
        due_mw = self._rounded_down(sharings[-1])
        if certificate.trimmed:
            yield from self._wrongly_trimmed(due_mw, mw)
            return
        while len(sharings) > 1 and (raised_mw := self._raised(due_mw)) != due_mw and self._fits(raised_mw):
            due_mw = raised_mw
        for path, own, due in zip(self.paths, mw, due_mw, strict=True):
            if abs(own - due) > WITHIN_MW:
                yield f"the claim from {path[0]} to {path[1]} got {own:g} MW, but its share comes to {due:g} MW"

    def _not_optimal(self, sharing: Sharing) -> Iterator[str]:
        if not self._fits(sharing.mw):
            yield "the MW before rounding are not feasible"
        if not self.total_first and (sharing.total_limits or sharing.total_weight):
            yield "its certificate gives weight to the total, which is not this test's objective"
        costs, total_costs = self._costs(sharing.limits, sharing.mw), self._costs(sharing.total_limits, sharing.mw)
        for index, (mw, claimed_mw) in enumerate(zip(sharing.mw, self.claimed_mw, strict=True)):
            cap_mw, cost, total_cost = (
                sharing.held_mw.get(index, claimed_mw),
                sum(costs[index]),
                sum(total_costs[index]),
            )
            due_mw = min(cap_mw, max(0, claimed_mw * (1 + sharing.total_weight - cost)))
            noise_mw = 1e-11 * claimed_mw * (1 + abs(sharing.total_weight) + sum(map(abs, costs[index])))
            if not abs(mw - due_mw) <= min(WITHIN_MW + noise_mw, LOOSEST_MW):
                yield f"claim {index + 1} has {mw:.4f} MW before rounding, but its share is {due_mw:.4f} MW"
            too_few, too_many = (
                total_cost < 1 - 1e-5 and mw < cap_mw - WITHIN_MW,
                total_cost > 1 + 1e-5 and mw > WITHIN_MW,
            )
            if self.total_first and (too_few or too_many):
                yield f"its certificate does not show that no more MW fit in all: see claim {index + 1}"

    def _costs(self, limits: Sequence[Limit], mw: Sequence[float]) -> list[list[float]]:
        """For each claim, each limit's shadow price x the claim's flow per MW on it."""
        factors = [self._factors_where_full(limit, mw) for limit in limits]
        return [
            [limit.shadow_price * each[index] for limit, each in zip(limits, factors, strict=True)]
            for index in range(len(self.paths))
        ]

    def _factors_where_full(self, limit: Limit, mw: Sequence[float]) -> list[float]:
        """A limit that the fixed flows exceed is full as long as the claims do not relieve it."""
        for limit_mw, fixed_mw, factors in self.room.loadings(limit, self.paths) if limit.shadow_price >= 0 else ():
            flow_mw = fixed_mw + self.room.scale * sum(each * factor for each, factor in zip(mw, factors, strict=True))
            is_full = flow_mw >= max(limit_mw, fixed_mw) - WITHIN_MW * self.room.scale
            is_as_stated = abs(limit.limit_mw - limit_mw) < 0.01 and (
                abs(limit.flow_mw - flow_mw) < 0.01 or fixed_mw > limit_mw
            )
            if is_full and is_as_stated:
                return factors
        raise Inconsistent(f"its certificate prices {limit.element}, which is not full as it says")

    def _wrongly_held(self, earlier: Sharing, later: Sharing) -> Iterator[str]:
        """Rounding a counterflow down takes room from the others, so they share again with it held at that."""
        rounded_mw = self._rounded_down(earlier)
        if self._fits(rounded_mw):
            yield "the claims were shared again, although they fitted when rounded down"
        for index, held_mw in later.held_mw.items():
            if abs(held_mw - rounded_mw[index]) > WITHIN_MW and held_mw != earlier.held_mw.get(index):
                yield f"claim {index + 1} is held back, and rounding does not explain it"

    def _wrongly_trimmed(self, rounded_mw: list[float], mw: Sequence[float]) -> Iterator[str]:
        if self._fits(rounded_mw):
            yield "the claims were cut further, although they fitted when rounded down"
        for index, (own, rounded) in enumerate(zip(mw, rounded_mw, strict=True)):
            if own > rounded + WITHIN_MW:
                yield f"claim {index + 1} got more than its share"
            elif own < rounded - WITHIN_MW and self._fits([*mw[:index], self._raised(mw)[index], *mw[index + 1 :]]):
                yield f"claim {index + 1} was cut below its share, although another step of it fits"

    def _fits(self, mw: Sequence[float]) -> bool:
        return not self.room.broken_by(zip(self.paths, mw, strict=True))

    def _rounded_down(self, sharing: Sharing) -> list[float]:
        step_mw = self.step_mw
        return [floor(mw / step_mw + STEP_NOISE) * step_mw if step_mw else mw for mw in sharing.mw]

    def _raised(self, mw: Sequence[float]) -> list[float]:
        return [min(own + (self.step_mw or 0), most) for own, most in zip(mw, self.claimed_mw, strict=True)]
