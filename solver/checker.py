"""Power-flow arithmetic, with no optimisation. NumPy and SciPy load only when there is something to check."""

from solver.api import FitCertificate, FitRequest, Limit, Review, RoundRequest, RoundResult, SolverError, Study
from solver.threads import one_thread


class FlowChecker:
    def faults(self, request: RoundRequest, result: RoundResult) -> list[str]:
        return self.review(request, result).faults

    def review(self, request: RoundRequest, result: RoundResult) -> Review:
        from solver.certificate.round import review_round

        with one_thread():
            return review_round(request, result)

    def review_fit(self, request: FitRequest, mw: tuple[float, ...], certificate: FitCertificate | None) -> Review:
        from solver.certificate.fit import review_fit

        with one_thread():
            return review_fit(request, mw, certificate)

    def implied_prices(self, study: Study, binding: tuple[Limit, ...]) -> list[dict[str, float]]:
        """For each period, give the unrounded price that these shadow prices make at each priced point."""
        import numpy as np

        from solver.network.feasibility import FeasibilityTest

        test = FeasibilityTest(study)
        exact = -(test.named(binding).shift_factors.T @ np.array([limit.shadow_price for limit in binding], float))
        return [
            {name: float(prices[index]) + 0.0 for name, index in test.points.items() if priced[index]}
            for prices, priced in zip(exact.reshape(test.priced.shape), test.priced, strict=True)
        ]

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
            return list(test.describe(test.constraints(list(test.broken(injections, CHECKED_MW))), injections))

    def path_flows(self, study: Study, limits: tuple[Limit, ...], poi: str, pow: str) -> list[float]:
        import numpy as np

        from solver.network.feasibility import FeasibilityTest

        test = FeasibilityTest(study, periods=range(len(study.stretches)))
        constraints = test.named(limits)
        term = np.isin(range(len(study.stretches)), [limit.stretch for limit in limits])
        flows = constraints.shift_factors @ test.paths([poi], [pow], term[None, :])
        return [round(flow, 12) + 0.0 for flow in flows.toarray().ravel().tolist()]

    def loadings(
        self, study: Study, limit: Limit, paths: tuple[tuple[str, str], ...]
    ) -> list[tuple[Limit, list[float]]]:
        """In each stretch that has the limit, give the fixed flow on it, and the flow of one MW on each path."""
        import numpy as np

        from solver.network.feasibility import FeasibilityTest

        test = FeasibilityTest(study, periods=[0] * len(study.stretches))
        keys = [key for stretch in range(len(study.stretches)) if (key := test.key_of(limit, stretch))]
        constraints = test.constraints(keys)
        one_mw = test.paths([poi for poi, _ in paths], [pow for _, pow in paths], np.ones((len(paths), 1), dtype=bool))
        fixed = test.describe(constraints, np.zeros(test.width))
        return list(zip(fixed, constraints.flows_per_mw(one_mw).tolist(), strict=True))

    def interface_flows(self, study: Study) -> list[dict[str, float]]:
        from solver.network.feasibility import FeasibilityTest

        test = FeasibilityTest(study, periods=range(len(study.stretches)))
        found = []
        for stretch, screen, fixed in zip(study.stretches, test.screens, test.fixed_flows, strict=True):
            flows = (screen.grid.members @ fixed)[screen.grid.branch_count :].tolist()
            names = study.networks[stretch.network].interfaces
            found.append({name: round(flow, 9) + 0.0 for name, flow in zip(names, flows, strict=True)})
        return found
