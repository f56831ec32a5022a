"""The review of a fit: that its MW fit, and that the claims share the room as the objective demands (2009, 3.0).

docs/certificates.md explains why these sums prove it.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from solver.api import FitCertificate, FitRequest, Limit, Review, Sharing, SolverError
from solver.arrays import Floats
from solver.network.active import ActiveConstraints
from solver.network.feasibility import CHECKED_MW, label
from solver.orders import Claims, whole_steps

NOT_SHOWN = "its MW are feasible and had to be cut, but nothing shows that the claims share the room rightly"
LOOSEST_MW = 0.1
"""A certificate whose arithmetic is too rough to place a claim's MW within this proves nothing."""


def review_fit(request: FitRequest, mw: Sequence[float], certificate: FitCertificate | None) -> Review:
    try:
        claims = Claims(request)
        faults = list(_out_of_bounds(claims, np.array(mw, dtype=float), claims.size_mw))
        if faults or np.array_equal(mw, claims.size_mw):
            return Review(faults, [])
        if claims.fit(claims.size_mw):
            return Review(["claims are cut, though they all fit whole"], [])
        if certificate is None or not certificate.sharings:
            return Review([], [NOT_SHOWN])
        with np.errstate(all="ignore"):
            return Review(list(_faults(request, claims, np.array(mw, dtype=float), certificate)), [])
    except SolverError as error:
        return Review([str(error)], [])


def most_mw(claims: Claims, held_mw: dict[int, float]) -> Floats:
    return np.array([held_mw.get(index, mw) for index, mw in enumerate(claims.size_mw)], dtype=float)


def raised_together(claims: Claims, mw: Floats, step_mw: float) -> Floats:
    """Rounding counterflows can leave room for a further step all round, which every claim that was cut then gets."""
    while (mw < claims.size_mw).any() and claims.fit(raised_mw := np.minimum(mw + step_mw, claims.size_mw)):
        mw = raised_mw
    return mw


def unbalanced(claims: Claims, sharing: Sharing, total_first: bool) -> Iterator[str]:
    """These are the conditions for an optimum, claim by claim. They need no search of the network."""
    mw, upper_mw = np.array(sharing.mw), most_mw(claims, sharing.held_mw)
    if total_first:
        cost, size = _cost_per_mw(claims, sharing.total_limits, mw)
        noise = 1e-7 + np.minimum(1e-11 * size, 1e-5)
        wrong = ((cost < 1 - noise) & (mw < upper_mw - CHECKED_MW)) | ((cost > 1 + noise) & (mw > CHECKED_MW))
        if wrong.any():
            yield f"more MW could fit in all, for all that the certificate shows: see claim {wrong.argmax()}"
    elif sharing.total_limits or sharing.total_weight:
        yield "the certificate gives weight to the total, which is not this fit's objective"
    cost, size = _cost_per_mw(claims, sharing.limits, mw)
    due_mw = np.clip(claims.size_mw * (1 + sharing.total_weight - cost), 0, upper_mw)
    noise_mw = np.minimum(CHECKED_MW + 1e-11 * claims.size_mw * (1 + abs(sharing.total_weight) + size), LOOSEST_MW)
    for claim in np.flatnonzero(~(np.abs(mw - due_mw) <= noise_mw))[:5]:
        yield f"claim {claim} has {mw[claim]:.4f} MW before rounding, but its share is {due_mw[claim]:.4f} MW"


def _faults(request: FitRequest, claims: Claims, mw: Floats, certificate: FitCertificate) -> Iterator[str]:
    sharings, step_mw = certificate.sharings, request.step_mw
    for sharing in sharings:
        if found := list(_out_of_bounds(claims, np.array(sharing.mw), most_mw(claims, sharing.held_mw))):
            yield f"before rounding, {found[0]}"
            return
        yield from unbalanced(claims, sharing, request.objective == "total")
    if sharings[0].held_mw or (len(sharings) > 1 and (step_mw is None or certificate.trimmed)):
        yield "a claim is held back, and rounding does not explain it"
    elif step_mw is None:
        yield from _differing(mw, np.array(sharings[0].mw))
    elif certificate.trimmed:
        yield from _overtrimmed(claims, mw, _rounded_down(sharings[0], step_mw), step_mw)
    else:
        for earlier, later in pairwise(sharings):
            yield from _wrongly_held(claims, earlier, later, step_mw)
        due_mw = _rounded_down(sharings[-1], step_mw)
        yield from _differing(mw, raised_together(claims, due_mw, step_mw) if len(sharings) > 1 else due_mw)


def _out_of_bounds(claims: Claims, mw: Floats, upper_mw: Floats) -> Iterator[str]:
    if len(mw) != len(upper_mw):
        yield f"there are {len(mw)} answers for {len(upper_mw)} claims"
    elif (wrong := ~((mw >= 0) & (mw <= upper_mw + 1e-9))).any():
        yield f"claim {wrong.argmax()} has negative MW, or more than it may"
    elif broken := claims.test.broken(claims.paths @ mw, CHECKED_MW, enough=1):
        worst = max(broken, key=broken.__getitem__)
        (limit,) = claims.test.describe(claims.test.constraints([worst]), claims.paths @ mw)
        yield f"it overloads {label(limit)} by {broken[worst]:.4f} MW"


def _cost_per_mw(claims: Claims, limits: Sequence[Limit], mw: Floats) -> tuple[Floats, Floats]:
    """Give each claim's sum of shadow price x flow per MW, and the same sum without its signs.

    A limit counts in any stretch in which it is full, so that a reviewer need not number stretches as the solver did.
    """
    test, injections = claims.test, claims.paths @ mw
    located = test.constraints([])
    for limit in limits:
        stretches = sorted(range(len(test.screens)), key=lambda stretch: stretch != limit.stretch)
        cases = (test.constraints([key]) for stretch in stretches if (key := test.key_of(limit, stretch)))
        full = next((case for case in cases if case.spare_mw(injections)[0] <= CHECKED_MW), None)
        if full is None or limit.shadow_price < 0:
            raise SolverError(f"{label(limit)} is not a full limit with a shadow price of zero or more")
        (true,) = test.describe(full, injections)
        # Where rights in several stretches exceed a limit, it is full in each, with a different flow.
        is_exceeded = max(true.flow_mw, limit.flow_mw) > true.limit_mw + CHECKED_MW
        if not is_exceeded and max(abs(true.limit_mw - limit.limit_mw), abs(true.flow_mw - limit.flow_mw)) > 1e-2:
            raise SolverError(f"{label(limit)} carries {true.flow_mw:.4f} of {true.limit_mw:g} MW, not as stated")
        located = located.join(full)
    flows = located.flows_per_mw(claims.paths)
    shadow_prices = np.array([limit.shadow_price for limit in limits], dtype=float)
    return shadow_prices @ flows, shadow_prices @ np.abs(flows)


def _rounded_down(sharing: Sharing, step_mw: float) -> Floats:
    return whole_steps(np.array(sharing.mw), step_mw) * step_mw


def _differing(mw: Floats, due_mw: Floats) -> Iterator[str]:
    for claim in np.flatnonzero(np.abs(mw - due_mw) > 2e-6)[:5]:
        yield f"claim {claim} got {mw[claim]:g} MW, but its share comes to {due_mw[claim]:g} MW"


def _wrongly_held(claims: Claims, earlier: Sharing, later: Sharing, step_mw: float) -> Iterator[str]:
    rounded_mw = _rounded_down(earlier, step_mw)
    if claims.fit(rounded_mw):
        yield "the claims were shared again, though they fitted when rounded down"
    for claim, held_mw in later.held_mw.items():
        is_rounded = 0 <= claim < len(rounded_mw) and abs(held_mw - rounded_mw[claim]) < 1e-6
        if not is_rounded and held_mw != earlier.held_mw.get(claim):
            yield f"claim {claim} is held back, and rounding does not explain it"


def _overtrimmed(claims: Claims, mw: Floats, rounded_mw: Floats, step_mw: float) -> Iterator[str]:
    if claims.fit(rounded_mw):
        yield "the claims were cut further, though they fitted when rounded down"
    yield from _differing(mw, np.minimum(mw, rounded_mw))
    active = ActiveConstraints(claims.test, claims.paths)
    for claim in np.flatnonzero(mw < rounded_mw - step_mw / 2):
        raised_mw = mw + step_mw * (np.arange(len(mw)) == claim)
        if active.admits(raised_mw) and not active.add_broken(raised_mw):
            yield f"claim {claim} was cut below its share, though another step of it fits"
            return
