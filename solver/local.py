"""The solver in this process. Numerical libraries load only when there is something to solve."""

from collections.abc import Iterator
from contextlib import contextmanager

from solver.api import CERTIFICATE_VERSION, FitRequest, FitResult, RoundRequest, RoundResult, SolverError
from solver.threads import one_thread


class LocalSolver:
    """A `certificate_version` of 1 rounds as the first release did, so that its checker accepts the result."""

    def __init__(self, certificate_version: int = CERTIFICATE_VERSION) -> None:
        self._certificate_version = certificate_version

    def clear(self, request: RoundRequest) -> RoundResult:
        from solver.clearing import clear

        with one_thread(), _failures_explained():
            return clear(request, self._certificate_version)

    def fit(self, request: FitRequest) -> FitResult:
        from solver.fitting import fit

        with one_thread(), _failures_explained():
            return fit(request)


@contextmanager
def _failures_explained() -> Iterator[None]:
    """NumPy and SciPy report a numerical breakdown as one of these."""
    try:
        yield
    except (ArithmeticError, MemoryError, RuntimeError, ValueError) as error:
        raise SolverError(f"the solver broke down on this request: {type(error).__name__}: {error}") from error
