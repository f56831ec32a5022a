"""Running the verifier on a ledger's lines on another core, while this one checks the storage."""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile

from ledger.verifier.exports import opinion_on
from ledger.verifier.review import Opinion

# With fewer events, starting a second process costs more than it saves.
WORTH_A_PROCESS = 50_000


@contextmanager
def opinion_meanwhile(lines: Callable[[], Iterable[bytes]], count: int) -> Iterator[Callable[[], Opinion]]:
    """Start the checks on another core, if that is worth it, and give a function that waits for their opinion."""
    if count < WORTH_A_PROCESS or (os.cpu_count() or 1) < 2 or not sys.executable:
        yield lambda: opinion_on(lines())
        return
    with TemporaryFile() as copy:
        copy.writelines(line.replace(b"\n", b" ") + b"\n" for line in lines())
        copy.seek(0)
        # Not multiprocessing, which would run the caller's own script again.
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        with subprocess.Popen(command, stdin=copy, stdout=subprocess.PIPE, env=environment) as process:

            def wait() -> Opinion:
                answer = process.communicate()[0]
                return opinion_on(lines()) if process.returncode else pickle.loads(answer)

            try:
                yield wait
            finally:
                process.kill()


def serve() -> None:
    """The second process reads lines from its stdin, and writes its opinion to its stdout."""
    gc.set_threshold(200_000, 50, 100)
    pickle.dump(opinion_on(line[:-1] for line in sys.stdin.buffer), sys.stdout.buffer)
