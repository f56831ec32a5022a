"""Whole steps that stay feasible, at prices that are already fixed."""

import numpy as np

from solver.arrays import Floats
from solver.book import STEP_NOISE, Book, whole_steps
from solver.engine import Goal
from solver.feasibility import SOLVED_MW
from solver.relaxation import Relaxation
from solver.trimming import trim

TIGHTENINGS = 200
AT_THE_MONEY = 1e-6


def round_awards(model: Relaxation, book: Book, optimum_mw: Floats, surplus: Floats) -> Floats:
    """Each order's award in steps."""
    step_mw = book.step_mw
    steps = np.rint(optimum_mw / step_mw)
    if np.abs(steps - optimum_mw / step_mw).max(initial=0) <= STEP_NOISE and not model.add_broken(steps * step_mw):
        return steps
    # An order that lost at the round's prices would pay more than its bid.
    most = np.where((surplus >= -AT_THE_MONEY) | (optimum_mw > SOLVED_MW), np.rint(book.size_mw / step_mw), 0)
    most[book.is_release] = whole_steps(optimum_mw, step_mw)[book.is_release]
    worth = np.where(book.is_release, 1e3 * (1 + np.abs(book.worth).max()), book.worth)
    goal = Goal(worth, np.zeros(len(book)), most * step_mw)
    steps, margin_mw = np.minimum(steps, most), np.empty(0)
    for _ in range(TIGHTENINGS):
        excess_mw = model.rows.factors @ (book.paths @ (steps * step_mw)) - model.rows.room_mw
        if excess_mw.max(initial=0) * model.rows.scale <= SOLVED_MW:
            if not model.add_broken(steps * step_mw):
                return steps
            continue
        margin_mw = np.r_[margin_mw, np.zeros(len(excess_mw) - len(margin_mw))] + np.maximum(excess_mw, 0)
        solution = model.solve(goal, model.rows.room_mw - margin_mw)
        if solution is None:
            break
        steps = np.rint(solution.mw / step_mw)
    steps = np.minimum(whole_steps(optimum_mw, step_mw), most)
    while True:
        steps = trim(model.rows, book.paths, steps, step_mw, np.abs(worth) + 1)
        if not model.add_broken(steps * step_mw):
            return steps
