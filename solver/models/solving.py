"""How the CVXPY models are solved: linear ones by HiGHS, which ends on a vertex, and quadratic ones by Clarabel."""

import warnings
from typing import Any, TypeAlias

import cvxpy
import numpy as np

from solver.network.active import NumericalError

Cvxpy: TypeAlias = Any
"""This is a variable, expression, constraint or problem of CVXPY."""

OPTIONS: dict[str, dict[str, object]] = {
    cvxpy.HIGHS: {"small_matrix_value": 1e-12},
    cvxpy.CLARABEL: {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-13, "tol_feas": 1e-11, "max_threads": 1},
}
TIGHT = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9, "presolve": "off"}


def solved(problem: Cvxpy, solver: str, **options: object) -> bool:
    try:
        # CVXPY warns of an inaccurate answer. Ours are polished and then checked.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            problem.solve(solver=solver, **OPTIONS[solver], **options)
    except (cvxpy.SolverError, ValueError):
        return False
    return problem.status in (cvxpy.OPTIMAL, cvxpy.OPTIMAL_INACCURATE)


def keeping_the_maximum(objective: Cvxpy, constraints: list[Cvxpy]) -> list[Cvxpy]:
    """Maximise a linear objective, and give the further constraints that leave only equally good answers.

    Those are the constraints with a shadow price, held as equalities. The variables are left at one such answer.
    """
    problem = cvxpy.Problem(cvxpy.Maximize(objective), constraints)
    if not (solved(problem, cvxpy.HIGHS, **TIGHT) or solved(problem, cvxpy.HIGHS)):
        raise NumericalError(f"the solver could not choose among equally good answers: {problem.status}")
    inequalities = [each for each in constraints if not is_equality(each)]
    priced = [(each, np.flatnonzero(np.atleast_1d(each.dual_value) > 1e-8)) for each in inequalities]
    return [each.expr[rows] == 0 for each, rows in priced if len(rows)]


def is_equality(constraint: Cvxpy) -> bool:
    return isinstance(constraint, cvxpy.constraints.Equality)
