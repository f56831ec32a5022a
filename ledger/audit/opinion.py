"""Running the independent checks on stored lines, here or in a second process."""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile

from pydantic_core import from_json

from ledger.verifier.events import Event
from ledger.verifier.run import Opinion, check
from ledger.verifier.verdicts import Finding

# With fewer events, starting a second process costs more than it saves.
WORTH_A_PROCESS = 50_000


def opinion_on(lines: Iterable[bytes]) -> Opinion:
    unread: list[Finding] = []

    def events() -> Iterator[Event]:
        for line in lines:
            position = None
            try:
                body = from_json(line)["event"]
                position = int(body["position"])
                event = Event(body)
            except Exception as error:
                unread.append(Finding(position, f"the checks cannot read a line ({error})", "fault", "readable"))
            else:
                yield event

    opinion = check(events())
    opinion.findings += unread
    return opinion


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
    pickle.dump(opinion_on(sys.stdin.buffer), sys.stdout.buffer)
