"""One round, from orders to awards, prices and the certificate."""

import numpy as np

from solver.api import Certificate, Limit, RoundRequest, RoundResult, SolverError
from solver.arrays import Floats
from solver.engine import Goal, Solution
from solver.network.active import Watchlist
from solver.network.constraints import Rows
from solver.network.feasibility import SOLVED_MW, FeasibilityTest
from solver.orders import FRACTION_MW, Book
from solver.pricing import point_prices, select_shadow_prices
from solver.relaxation import Relaxation
from solver.rounding.awards import AT_THE_MONEY, Rounding


def clear(request: RoundRequest) -> RoundResult:
    test = FeasibilityTest(request, request.scale)
    book = Book(request, test)
    watched = Watchlist(test, book.paths)
    model = Relaxation(watched, request.engine)

    goal = _with_releases(book, book.size_mw)
    optimum = model.optimum(goal)
    holding, holding_prices = test.rows([]), np.empty(0)
    if optimum is None:
        most = _required(model.optimum(Goal(book.is_release.astype(float), np.zeros(len(book)), book.size_mw)))
        holding, holding_prices = watched.rows[most.shadow_prices > 0], most.shadow_prices[most.shadow_prices > 0]
        goal = _with_releases(book, _best_split(model, book, most.mw))
        optimum = _required(model.optimum(goal))
    priced, prices = watched.rows[optimum.shadow_prices > 0], optimum.shadow_prices[optimum.shadow_prices > 0]
    optimum_mw = _most_traded(model, book, goal, priced, Solution(optimum.mw, prices))

    binding, shadow_prices = select_shadow_prices(test, book, priced, Solution(optimum_mw, prices))
    surplus = book.surplus(binding.factors, shadow_prices)
    rounding = Rounding(watched, book, optimum_mw, surplus, dict(zip(priced.keys, prices, strict=True)))
    steps = rounding.steps()
    awarded_mw = steps * book.step_mw
    injections = book.paths @ awarded_mw
    changed = np.flatnonzero(np.abs(optimum_mw - awarded_mw) > FRACTION_MW)
    blocking = test.rows(sorted(set(rounding.blocking(steps)) - set(binding.keys)))
    return RoundResult(
        steps=tuple(steps.astype(int).tolist()),
        prices=point_prices(test, book, steps > 0, -(binding.factors.T @ shadow_prices)),
        certificate=Certificate(
            binding=test.describe(binding, injections, shadow_prices),
            value=float(book.worth @ awarded_mw) + 0.0,
            bound=_bound(binding, shadow_prices, surplus, goal),
            unrounded_mw=dict(zip(changed.tolist(), optimum_mw[changed].tolist(), strict=True)),
            exceeded=_worst_of_each_element(test.overloads()),
            skipped_contingencies=test.skipped,
            holding_releases=test.describe(holding, injections, holding_prices),
            blocking=test.describe(blocking, injections),
        ),
    )


def _with_releases(book: Book, released_mw: Floats) -> Goal:
    """Releases are quantities, not penalties, so they cannot set a price."""
    lower_mw = np.where(book.is_release, released_mw, 0)
    return Goal(book.worth, lower_mw, np.where(book.is_release, released_mw, book.size_mw))


def _best_split(model: Relaxation, book: Book, most_mw: Floats) -> Floats:
    """Where releases compete for the same room, let go those that leave the round most valuable."""
    if np.count_nonzero(book.is_release) > 1:
        worth = book.worth + book.release_priority * book.is_release
        other_mw = _required(model.optimum(Goal(worth, np.zeros(len(book)), book.size_mw))).mw
        if (most_mw - other_mw) @ book.is_release <= SOLVED_MW:
            return other_mw
    return most_mw


def _required(solution: Solution | None) -> Solution:
    if solution is None:
        raise SolverError("the solver found no feasible awards where some exist: the network is numerically unsound")
    return solution


def _most_traded(model: Relaxation, book: Book, goal: Goal, binding: Rows, optimum: Solution) -> Floats:
    """Among equally valuable awards take the most MW, so that a bid of exactly the price is filled if there is room."""
    tied = np.abs(book.surplus(binding.factors, optimum.shadow_prices)) <= AT_THE_MONEY / 10
    tied &= goal.lower_mw < goal.upper_mw
    if np.count_nonzero(tied) <= len(binding) or (optimum.mw == goal.upper_mw)[tied].all():
        return optimum.mw
    lower_mw, upper_mw = (np.where(tied, bound_mw, optimum.mw) for bound_mw in goal[1:])
    other = model.optimum(Goal(goal.worth + 1e-5 * tied, lower_mw, upper_mw))
    if other is None or (binding.room_mw - binding.factors @ (book.paths @ other.mw) > SOLVED_MW).any():
        return optimum.mw
    return other.mw


def _bound(binding: Rows, shadow_prices: Floats, surplus: Floats, goal: Goal) -> float:
    """Weak duality: the worth of the room, plus each order's best surplus."""
    return float(shadow_prices @ binding.room_mw + surplus @ np.where(surplus > 0, goal.upper_mw, goal.lower_mw)) + 0.0


def _worst_of_each_element(overloads: list[Limit]) -> tuple[Limit, ...]:
    worst: dict[str, Limit] = {}
    for limit in sorted(overloads, key=lambda limit: limit.limit_mw - limit.flow_mw):
        worst.setdefault(limit.element, limit)
    return tuple(worst.values())
