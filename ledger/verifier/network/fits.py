"""How much of each claim fits beside the fixed rights, judged by power flow alone (2009 edition, 3.0)."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from ledger.format.events import Fit, SolverData
from ledger.verifier.core.verdicts import CHECKED, Findings, Inconsistent, fault, unproved
from ledger.verifier.network.books import solver_data
from ledger.verifier.network.sharings import Problem
from ledger.verifier.network.spare_capacity import Path, SpareCapacity
from solver.api import FitCertificate

WHOLE_MW = Decimal(1)
SMALLEST_STEP_MW = Decimal("0.01")
TOO_DEEP = "it cuts more than feasibility needs"
OVERLOADS = "it overloads"
NO_NETWORK = "there was no network, so its MW took no feasibility test"


class Fitted(NamedTuple):
    """What was claimed on a path, and what the ledger says fits."""

    name: str
    path: Path
    claimed_mw: Decimal
    mw: Decimal


def fit(
    room: SpareCapacity | None,
    claims: Sequence[Fitted],
    certificate: SolverData | None = None,
    step_mw: Decimal | None = WHOLE_MW,
    total_first: bool = False,
    may_leave_room: bool = False,
) -> Findings:
    """The claims fit, no more was cut than had to be, and the certificate shows how several share the room.

    With `may_leave_room`, the rounding of several claims was allowed to leave room for a step more each.
    """
    proof = None if certificate is None else solver_data(FitCertificate, certificate)
    yield CHECKED
    cut = [claim for claim in claims if claim.mw != claim.claimed_mw]
    for claim in cut:
        if room is None or not 0 <= claim.mw < claim.claimed_mw or (step_mw and claim.mw % step_mw):
            how = f"in steps of {step_mw} MW" if room else "with no feasibility test"
            yield fault(f"{claim.name} cannot get {claim.mw} of its {claim.claimed_mw} MW {how}")
            return
    if room is None:
        yield unproved(NO_NETWORK)
    elif broken := room.broken_by((claim.path, claim.mw) for claim in claims):
        yield fault(f"{OVERLOADS} {', '.join(sorted({limit.element for limit in broken})[:10])}")
    elif cut and step_mw and not room.broken_by((claim.path, claim.claimed_mw) for claim in claims):
        yield fault(TOO_DEEP)
    elif proof:
        paths, claimed_mw = [claim.path for claim in claims], [float(claim.claimed_mw) for claim in claims]
        problem = Problem(room, paths, claimed_mw, float(step_mw) if step_mw else None, total_first)
        mw = [float(claim.mw) for claim in claims]
        yield from map(fault, problem.faults(proof, mw))
    elif cut:
        # One claim is right if another step of it does not fit. Of several, that is only a necessary condition.
        raised = [(claim.path, min(claim.claimed_mw, claim.mw + (step_mw or SMALLEST_STEP_MW))) for claim in claims]
        if not room.broken_by(raised) and not (may_leave_room and len(claims) > 1):
            yield fault(TOO_DEEP)
        elif len(claims) > 1:
            yield unproved(
                "its MW are feasible and had to be cut, but it does not show that the cut was shared rightly"
            )


def is_misfit(problem: str) -> bool:
    """Whether one of `fit`'s faults is in the MW themselves, and not only in their certificate."""
    return problem.startswith((OVERLOADS, TOO_DEEP))


def outcome(recorded: Fit) -> list[tuple[Decimal, Decimal]]:
    """The MW claimed and found in one of an event's `fits`. Its scope and its claims' names are only labels."""
    return [(claim.claimed_mw, claim.mw) for claim in recorded.claims]


def prorated(mw: Decimal, weights: Sequence[Decimal], step_mw: Decimal, are_mw: bool = False) -> list[Decimal]:
    """Whole steps by largest remainder, the earlier first. Where the weights are MW, no share exceeds its own."""
    if weights and not sum(weights):
        raise Inconsistent("its shares add up to nothing")
    exact = [mw * weight / sum(weights) for weight in weights]
    shares = [share // step_mw * step_mw for share in exact]
    for index in sorted(range(len(weights)), key=lambda index: -(exact[index] % step_mw)):
        shares[index] += min(mw - sum(shares), step_mw, weights[index] - shares[index] if are_mw else step_mw)
    return shares
