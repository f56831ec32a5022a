"""Solves run in child processes, which stay warm between requests. Unlike a thread, one that overruns can be ended."""

import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from pydantic import ValidationError

from solver.api import FitRequest, RoundRequest, SolverError
from solver.local import LocalSolver
from solver.service.wire import result_json


class Workers:
    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()

    def solve(self, task: str, body: bytes, version: int) -> str:
        """Give the result as JSON, or raise `SolverError`, `TimeoutError` or `ChildProcessError`."""
        worker, deadline = self._take(), time.monotonic() + self._timeout
        assert worker.stdin
        assert worker.stdout
        alarm = threading.Timer(self._timeout, worker.kill)
        alarm.start()
        try:
            pickle.dump((task, body, version), worker.stdin)
            worker.stdin.flush()
            reply = pickle.load(worker.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            _end(worker)
            if time.monotonic() >= deadline:
                raise TimeoutError(f"no answer was found within {self._timeout:g} seconds") from None
            raise ChildProcessError("the worker process died, perhaps for lack of memory") from None
        finally:
            alarm.cancel()
        self._idle.put(worker)
        if isinstance(reply, SolverError):
            raise reply
        return str(reply)

    def close(self) -> None:
        while not self._idle.empty():
            _end(self._idle.get())

    def _take(self) -> subprocess.Popen[bytes]:
        with suppress(Empty):
            while (worker := self._idle.get_nowait()).poll() is not None:
                _end(worker)
            return worker
        # In a session of its own, Ctrl+C reaches only the service, whose exit closes the worker's input.
        return subprocess.Popen(
            [sys.executable, "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=Path(__file__).parents[__name__.count(".")],
            start_new_session=True,
        )


def _end(worker: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), worker:
        worker.kill()


def _answer(task: str, body: bytes, version: int) -> str | SolverError:
    try:
        solver = LocalSolver(version)
        if task == "clear":
            return result_json(solver.clear(RoundRequest.model_validate_json(body)), version)
        return result_json(solver.fit(FitRequest.model_validate_json(body)), version)
    except ValidationError as error:
        first = error.errors()[0]
        return SolverError(f"the request is malformed: {'.'.join(map(str, first['loc'])) or 'body'}: {first['msg']}")
    except SolverError as error:
        return error


def _work() -> None:
    # Anything that a numerical library prints must stay out of the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError), replies:
        while True:
            pickle.dump(_answer(*pickle.load(sys.stdin.buffer)), replies)
            replies.flush()


if __name__ == "__main__":
    _work()
