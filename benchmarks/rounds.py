"""Times the whole `clear_round` command against plain solves of the same generated round.

python -m benchmarks.rounds [state] [large] [huge] [peak] [months] [incremental] [check]

A baseline solves only the linear relaxation, with every bid in the model and limits added as they are found broken.
It borrows the solver's screening of contingencies. It reads no files, and does no rounding, pricing or recording.
"""

import argparse
import os
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import cvxpy
import highspy
import numpy as np
from scipy import sparse

import tccledger
from benchmarks.imports import command
from benchmarks.rounds_market import make_network, make_round, write_expansion, write_files
from solver.api import RoundRequest
from solver.checker import FlowChecker
from solver.local import LocalSolver
from solver.network import screening
from solver.network.active import ActiveConstraints
from solver.network.constraints import Constraints
from solver.orders import OrderBook
from solver.threads import one_thread

Solve = Callable[[Constraints], np.ndarray]


class Timing(NamedTuple):
    result: Any
    seconds: float
    cpu_seconds: float


def timed(work: Callable[[], Any]) -> Timing:
    started, cpu_started = time.perf_counter(), sum(os.times()[:4])
    return Timing(work(), time.perf_counter() - started, sum(os.times()[:4]) - cpu_started)


def cold_clarabel(book: OrderBook) -> Solve:
    mw, injections = cvxpy.Variable(len(book), bounds=[0, book.size_mw]), cvxpy.Variable(book.paths.shape[0])
    constraints = [injections == book.paths @ mw]

    def solve(new: Constraints) -> np.ndarray:
        constraints.append(new.shift_factors @ injections <= new.room_mw)
        cvxpy.Problem(cvxpy.Maximize(book.value @ mw), constraints).solve(solver=cvxpy.CLARABEL)
        return mw.value

    return solve


def warm_highs(book: OrderBook) -> Solve:
    model, width = highspy.Highs(), book.paths.shape[0]
    model.silent()

    def add_rows(matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> None:
        model.addRows(len(upper), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)

    free = np.full(width, np.inf)
    model.addVars(width + len(book), np.r_[-free, np.zeros(len(book))], np.r_[free, book.size_mw])
    model.changeColsCost(len(book), width + np.arange(len(book)), -book.value)
    add_rows(sparse.hstack([-sparse.eye_array(width), book.paths], format="csr"), np.zeros(width), np.zeros(width))

    def solve(new: Constraints) -> np.ndarray:
        add_rows(new.shift_factors, np.full(len(new), -np.inf), new.room_mw)
        model.run()
        return np.array(model.getSolution().col_value[width:])

    return solve


def best_value(request: RoundRequest, engine: Callable[[OrderBook], Solve]) -> float:
    book = OrderBook(request)
    test = book.test
    active, solve, mw = ActiveConstraints(test, book.paths), engine(book), book.size_mw * (book.value > 0)
    with one_thread():
        while True:
            known = len(active.constraints)
            active.add_worst(mw)
            if len(active.constraints) == known:
                return float(book.value @ mw)
            mw = solve(active.constraints[np.arange(known, len(active.constraints))])


def clear_by_command(request: RoundRequest) -> Timing:
    """The result is the awards' value and the command's peak megabytes."""
    with tempfile.TemporaryDirectory() as name:
        folder, database = Path(name), Path(name) / "ledger.db"
        write_files(folder, request)
        command(database, "apply", folder / "setup.json")
        command(database, "import", "bids", folder / "bids.csv", "--auction", "A", "--round", "1")
        timing = timed(lambda: command(database, "apply", folder / "clear.json"))
        with tccledger.Ledger(database) as ledger:
            value = sum(request.orders[int(row["bid"])].price * float(row["mw"]) for row in ledger.report("awards"))
    return timing._replace(result=(value, timing.result[1]))


def generated(buses=2_000, points=400, bids=20_000, outages=None, months=1) -> RoundRequest:
    rng = random.Random(1)
    return make_round(make_network(buses, points, outages, rng), bids, months, rng)


def show(work: str, ours: Timing, baseline: Timing, note: str) -> None:
    ratios = f"ratio {ours.seconds / baseline.seconds:.2f} ({ours.cpu_seconds / baseline.cpu_seconds:.2f} in CPU time)"
    print(f"{work}: {ours.seconds:.1f} s; baseline {baseline.seconds:.1f} s; {ratios}; {note}", flush=True)


def race(work: str, request: RoundRequest, engine: Callable[[OrderBook], Solve]) -> None:
    ours, baseline = clear_by_command(request), timed(lambda: best_value(request, engine))
    value, megabytes = ours.result
    show(work, ours, baseline, f"{megabytes} MB; {value / baseline.result:.3%} of the baseline's value")


def six_months() -> None:
    six, one = clear_by_command(generated(months=6)), clear_by_command(generated())
    show("six months, against one", six, one, f"{six.result[1]} MB")


def peak() -> None:
    largest, large = clear_by_command(generated(bids=850_000)), clear_by_command(generated(bids=100_000))
    show("850,000 bids, against 100,000", largest, large, f"{largest.result[1]} MB")


def incremental() -> None:
    """The Expansion is a second strong line, and three paths are studied beside the awards of a round."""
    request = generated()
    with tempfile.TemporaryDirectory() as name:
        folder, database = Path(name), Path(name) / "ledger.db"
        write_files(folder, request)
        write_expansion(folder, request)
        command(database, "apply", folder / "setup.json")
        command(database, "import", "bids", folder / "bids.csv", "--auction", "A", "--round", "1")
        clearing = timed(lambda: command(database, "apply", folder / "clear.json"))
        command(database, "apply", folder / "expanded.json")
        study = timed(lambda: command(database, "apply", folder / "study.json"))
    show("an Incremental study on 2,000 buses, against a round", study, clearing, f"{study.result[1]} MB")
    print(f"that round: {clearing.cpu_seconds:.1f} s of CPU time, {clearing.result[1]} MB")


def check() -> None:
    request = generated()
    clearing = timed(lambda: LocalSolver().clear(request))
    # The checker must factorise the network for itself, as it does in an audit.
    screening._cached.clear()
    checking = timed(lambda: FlowChecker().faults(request, clearing.result))
    show("checking a certificate, against solving", checking, clearing, f"{len(checking.result)} faults")


WORK = {
    "state": lambda: race("2,000 buses, 20,000 bids, against CVXPY and Clarabel", generated(), cold_clarabel),
    "large": lambda: race("100,000 bids, against warm HiGHS", generated(bids=100_000), warm_highs),
    "huge": lambda: race("10,000 buses, against warm HiGHS", generated(10_000, 1_000, 100_000, 2_000), warm_highs),
    "peak": peak,
    "months": six_months,
    "incremental": incremental,
    "check": check,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("work", nargs="*", help="what to time; everything by default")
    chosen = parser.parse_args().work or list(WORK)
    if unknown := set(chosen) - set(WORK):
        parser.error(f"{min(unknown)} is not one of {', '.join(WORK)}")
    for each in chosen:
        WORK[each]()
