"""Power-flow arithmetic, with no optimisation. NumPy and SciPy load only when there is something to check."""

from solver.api import FitRequest, Limit, RoundRequest, RoundResult, SolverError, Study
from solver.threads import one_thread


class FlowChecker:
    def faults(self, request: RoundRequest, result: RoundResult) -> list[str]:
        from solver.certificate.round import faults

        with one_thread():
            return faults(request, result)

    def overloads(self, study: Study) -> list[Limit]:
        from solver.network.feasibility import FeasibilityTest

        with one_thread():
            return FeasibilityTest(study, periods=range(len(study.stretches))).overloads()

    def added_overloads(self, request: FitRequest, mw: tuple[float, ...]) -> list[Limit]:
        import numpy as np

        from solver.network.feasibility import CHECKED_MW
        from solver.orders import Claims

        if len(mw) != len(request.claims) or not np.isfinite(mw).all():
            raise SolverError(f"the solver did not give one number for each of the {len(request.claims)} claims")
        claims = Claims(request)
        test, injections = claims.test, claims.paths @ np.array(mw, dtype=float)
        with one_thread():
            return list(test.describe(test.rows(list(test.broken(injections, CHECKED_MW))), injections))

    def path_flows(self, study: Study, limits: tuple[Limit, ...], poi: str, pow: str) -> list[float]:
        import numpy as np

        from solver.network.feasibility import FeasibilityTest

        test = FeasibilityTest(study, periods=range(len(study.stretches)))
        rows = test.named_rows(limits)
        term = np.isin(range(len(study.stretches)), [limit.stretch for limit in limits])
        flows = rows.factors @ test.paths([poi], [pow], term[None, :])
        return [round(flow, 12) + 0.0 for flow in flows.toarray().ravel().tolist()]

    def interface_flows(self, study: Study) -> list[dict[str, float]]:
        from solver.network.feasibility import FeasibilityTest

        test = FeasibilityTest(study, periods=range(len(study.stretches)))
        found = []
        for stretch, screen, fixed in zip(study.stretches, test.screens, test.fixed_flows, strict=True):
            flows = (screen.grid.members @ fixed)[screen.grid.branch_count :].tolist()
            names = study.networks[stretch.network].interfaces
            found.append({name: round(flow, 9) + 0.0 for name, flow in zip(names, flows, strict=True)})
        return found
