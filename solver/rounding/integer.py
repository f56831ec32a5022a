"""The best whole steps for a round with few marginal orders, by integer programming."""

import highspy
import numpy as np
from scipy import sparse

from solver.arrays import Floats
from solver.network.constraints import Rows
from solver.rounding.repair import Choices

VARIABLES = 80
OPTIONS = {
    "output_flag": False,
    "small_matrix_value": 1e-12,
    "mip_feasibility_tolerance": 1e-8,
    "mip_rel_gap": 0.0,
    # A count of nodes, unlike a time limit, gives the same answer on a busy machine.
    "mip_max_nodes": 300,
    "mip_heuristic_run_feasibility_jump": False,
}


def best_steps(choices: Choices, rows: Rows, steps: Floats) -> Floats | None:
    """Meet the limits by changing the orders that have least to lose. None if no way is found."""
    orders = np.flatnonzero(choices.most_steps > 0)
    orders = orders[np.argsort(choices.regret[orders], kind="stable")[:VARIABLES]]
    flows = sparse.csr_array(rows.factors @ choices.paths[:, orders])
    spare = rows.room_mw / choices.step_mw - rows.factors @ (choices.paths @ steps)
    model, count = highspy.Highs(), len(orders)
    for option, value in OPTIONS.items():
        model.setOptionValue(option, value)
    model.addVars(count, -steps[orders], (choices.most_steps - steps)[orders])
    model.changeColsCost(count, np.arange(count), -choices.worth[orders])
    model.changeColsIntegrality(count, np.arange(count), np.full(count, highspy.HighsVarType.kInteger))
    floor = np.full(len(rows), -np.inf)
    model.addRows(len(rows), floor, spare + 1e-9, flows.nnz, flows.indptr[:-1], flows.indices, flows.data)
    model.run()
    if model.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    found = steps.copy()
    found[orders] += np.rint(model.getSolution().col_value)
    return found
