"""How much of each claim fits beside the fixed rights, judged by power flow alone (2009 edition, 3.0)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from ledger.audit.checks.calendar import DAY, Term
from ledger.audit.checks.events import Part
from ledger.audit.checks.feasibility import POWER_FLOW, study_of
from ledger.audit.checks.lots import Lot
from ledger.audit.checks.state import State
from ledger.audit.checks.verdicts import Findings, fault, unproved
from solver.api import Claim, FitRequest, Limit, Stretch, Study

Path = tuple[str, str]
WHOLE_MW = Decimal(1)
NO_NETWORK = "there was no network, so its MW took no feasibility test"


class Fitted(NamedTuple):
    """What was claimed on a path, and what the ledger says fits."""

    name: str
    path: Path
    claimed_mw: Decimal
    mw: Decimal


@dataclass(frozen=True)
class Room:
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
    ) -> "Room":
        if not {"summer", "winter"} <= networks.keys():
            raise LookupError("it does not name a network for each season")
        whole = Term(terms[0].start, terms[-1].end)
        periods = whole.cut_at(day for term in terms for day in (term.start, term.end + DAY))
        dated = study_of(state, networks, periods, fixed, hours)
        distinct = {
            (stretch.network, *stretch.fixed_mw.items()): Stretch(network=stretch.network, fixed_mw=stretch.fixed_mw)
            for stretch, days in zip(dated.study.stretches, dated.terms, strict=True)
            if any(term.covers(days) for term in terms)
        }
        return cls(Study(networks=dated.study.networks, stretches=tuple(distinct.values())), float(scale))

    def broken_by(self, flows: Iterable[tuple[Path, Decimal]]) -> list[Limit]:
        """The limits that these MW break, beyond what the fixed rights already do."""
        claims = tuple(Claim(*path, float(mw)) for path, mw in flows if mw > 0)
        if not claims:
            return []
        request = FitRequest.model_construct(**dict(self.study), claims=claims, scale=self.scale)
        return POWER_FLOW.added_overloads(request, tuple(claim.mw for claim in claims))


def fit(room: Room | None, claims: Sequence[Fitted], step_mw: Decimal = WHOLE_MW, to_the_step: bool = True) -> Findings:
    """The claims fit, and no more was cut than had to be. Without `to_the_step`, rounding may leave a step's room."""
    cut = [claim for claim in claims if claim.mw != claim.claimed_mw]
    for claim in cut:
        if room is None or not 0 <= claim.mw < claim.claimed_mw or claim.mw % step_mw:
            how = f"in steps of {step_mw} MW" if room else "with no feasibility test"
            yield fault(f"{claim.name} cannot get {claim.mw} of its {claim.claimed_mw} MW {how}")
            return
    if room is None:
        yield unproved(NO_NETWORK)
        return
    raised = [
        (claim.path, min(claim.claimed_mw, claim.mw + step_mw) if to_the_step else claim.claimed_mw) for claim in claims
    ]
    if broken := room.broken_by((claim.path, claim.mw) for claim in claims):
        yield fault(f"it overloads {', '.join(sorted({limit.element for limit in broken})[:10])}")
    elif cut and not room.broken_by(raised):
        yield fault(f"it cuts {cut[0].name} by more than feasibility needs")
    elif cut and len(claims) > 1:
        yield unproved("its MW are feasible and had to be cut, but how the claims share the room is on trust")


def outcome(recorded: Part) -> list[tuple[Decimal, Decimal]]:
    """The MW claimed and found in one of an event's `fits`. Its scope and its claims' names are only labels."""
    return [(claim.claimed_mw, claim.mw) for claim in recorded.claims]


def prorated(mw: Decimal, weights: Sequence[Decimal], step_mw: Decimal, are_mw: bool = False) -> list[Decimal]:
    """Whole steps by largest remainder, the earlier first. Where the weights are MW, no share exceeds its own."""
    exact = [mw * weight / sum(weights) for weight in weights]
    shares = [share // step_mw * step_mw for share in exact]
    for index in sorted(range(len(weights)), key=lambda index: -(exact[index] % step_mw)):
        shares[index] += min(mw - sum(shares), step_mw, weights[index] - shares[index] if are_mw else step_mw)
    return shares
