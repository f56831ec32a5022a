"""Clearing takes one round from its orders to awards, prices and a certificate, by the fastest method that works."""

from functools import partial

import numpy as np

from solver.api import Certificate, Fallback, Limit, RoundRequest, RoundResult, SolverError
from solver.arrays import Floats
from solver.certificate.margin import Margin
from solver.certificate.price_rule import review_price
from solver.certificate.round import RoundReview, price_noise
from solver.network.active import ActiveConstraints, NumericalError
from solver.orders import FRACTION_MW, OrderBook
from solver.pricing import point_prices, select_prices
from solver.programme import Engine, Programme
from solver.relaxation import Optimum, Relaxation
from solver.rounding.awards import Rounding

# Each rung is slower than the one before. None stands for the engine that the request asks for.
LADDERS: dict[str, tuple[Fallback | None, ...]] = {
    "highs": (None, "fresh_start", "whole_model", "interior_point"),
    "cvxpy": (None, "interior_point"),
}
# NumPy and SciPy report a numerical breakdown as one of these.
BREAKDOWNS = (NumericalError, ArithmeticError, RuntimeError, ValueError)


def clear(request: RoundRequest, version: int) -> RoundResult:
    book = OrderBook(request)
    active = ActiveConstraints(book.test, book.paths)
    failures = []
    for rung in LADDERS[request.engine]:
        try:
            optimum = Relaxation(book, active, partial(_engine, rung or request.engine, book, active)).optimum()
            result = _priced_and_rounded(book, active, optimum, version, [rung] if rung else [])
            for fault in RoundReview(request, book, result).optimality():
                raise NumericalError(fault)
            return result
        except BREAKDOWNS as error:
            failures.append(str(error))
    raise SolverError(f"every method failed to clear the round: {'; '.join(dict.fromkeys(failures))}")


def _engine(name: str, book: OrderBook, active: ActiveConstraints, programme: Programme) -> Engine:
    if name in ("highs", "fresh_start"):
        from solver.fast.highs import HighsEngine

        return HighsEngine(active, programme, fresh=name == "fresh_start")
    from solver.models.auction import AuctionModel

    return AuctionModel(book, interior_point=name == "interior_point")


def _priced_and_rounded(
    book: OrderBook, active: ActiveConstraints, optimum: Optimum, version: int, fallbacks: list[Fallback]
) -> RoundResult:
    test = book.test
    optimum_mw = _as_certified(book, optimum.mw)
    margin, proof, clarabel_sufficed = select_prices(Margin.of(book, optimum_mw, *optimum.priced))
    is_binding = margin.shadow_prices > 0
    binding, shadow_prices = margin.full[is_binding], margin.shadow_prices[is_binding]
    surplus = book.surplus(binding, shadow_prices)
    # A proof that is too rough to check must not keep the round from clearing. A review then says what is unproved.
    proof_holds = not any(review_price(margin, proof, price_noise(book, shadow_prices)))

    engine_prices = dict(zip(optimum.priced.limits.keys, optimum.priced.shadow_prices, strict=True))
    rounding = Rounding(active, book, optimum_mw, surplus, engine_prices, exact_if_small=version >= 2)
    steps = rounding.steps()
    awarded_mw = steps * book.step_mw
    injections = book.paths @ awarded_mw
    changed = np.flatnonzero(np.abs(optimum_mw - awarded_mw) > FRACTION_MW)
    blocking = test.constraints(sorted(set(rounding.blocking(steps)) - set(binding.keys)))

    if not clarabel_sufficed:
        fallbacks.append("active_set")
    if rounding.cut_short:
        fallbacks.append("rounding_cut_short")
    # Weak duality bounds the value by what the room is worth, plus each order's best surplus.
    best_mw = np.where(book.is_release, optimum_mw, book.size_mw * (surplus > 0))
    holding = optimum.holding_releases
    certificate = Certificate(
        binding=test.describe(binding, injections, shadow_prices),
        value=float(book.value @ awarded_mw) + 0.0,
        bound=float(shadow_prices @ binding.room_mw + surplus @ best_mw) + 0.0,
        unrounded_mw=dict(zip(changed.tolist(), optimum_mw[changed].tolist(), strict=True)),
        exceeded=_worst_of_each_element(test.overloads()),
        skipped_contingencies=test.skipped,
        holding_releases=test.describe(holding.limits, injections, holding.shadow_prices),
        blocking=test.describe(blocking, injections),
        edition=version,
        price_proof=proof if proof_holds and version >= 2 else None,
        fallbacks=tuple(fallbacks),
    )
    prices = point_prices(book, steps > 0, -(binding.shift_factors.T @ shadow_prices))
    return RoundResult(steps=tuple(steps.astype(int).tolist()), prices=prices, certificate=certificate)


def _as_certified(book: OrderBook, mw: Floats) -> Floats:
    """A certificate leaves out a difference too small to matter, so the prices must not rest on one."""
    whole_mw = np.rint(mw / book.step_mw) * book.step_mw
    return np.where(np.abs(mw - whole_mw) <= FRACTION_MW, whole_mw, mw)


def _worst_of_each_element(overloads: list[Limit]) -> tuple[Limit, ...]:
    worst: dict[str, Limit] = {}
    for limit in sorted(overloads, key=lambda limit: limit.limit_mw - limit.flow_mw):
        worst.setdefault(limit.element, limit)
    return tuple(worst.values())
