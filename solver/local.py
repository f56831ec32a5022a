"""The solver in this process. Numerical libraries load only when there is something to solve."""

from solver.api import FitRequest, FitResult, RoundRequest, RoundResult


class LocalSolver:
    def clear(self, request: RoundRequest) -> RoundResult:
        from solver.clearing import clear

        return clear(request)

    def fit(self, request: FitRequest) -> FitResult:
        from solver.fitting import fit

        return fit(request)
