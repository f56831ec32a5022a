"""Linear algebra on one thread.

The matrices are too small to gain from more, waiting threads made a round nine times slower on a busy machine, and
sums would otherwise depend on the number of cores.
"""

from contextlib import AbstractContextManager
from functools import cache
from importlib import import_module

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[object]:
    limit: AbstractContextManager[object] = _controller().limit(limits=1, user_api="blas")
    return limit


@cache
def _controller() -> ThreadpoolController:
    # It controls only the libraries that are already loaded, and SciPy has a BLAS of its own.
    import_module("scipy.linalg")
    return ThreadpoolController()
