"""The outside world, as rules are given it."""

import os
import secrets

from domain.core.books import Services
from domain.registry import RULES
from solver.api import Checker, Solver


def _solver() -> Solver:
    if url := os.environ.get("TCCLEDGER_SOLVER_URL"):
        from solver.service.client import RemoteSolver

        return RemoteSolver(url, os.environ.get("TCCLEDGER_SOLVER_SECRET"))
    from solver.local import LocalSolver

    return LocalSolver()


def _checker() -> Checker:
    from solver.checker import FlowChecker

    return FlowChecker()


SERVICES = Services(rules=RULES, solver=_solver, checker=_checker, random_token=lambda: secrets.token_hex(6))
