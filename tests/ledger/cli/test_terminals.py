import io
import os
import subprocess
import sys
from pathlib import Path

from ledger.cli.console import working
from ledger.write.progress import Progress
from tests.support.faults import wait_until
from tests.support.market import grant, parties, points


def test_letters_that_a_terminal_lacks_are_spelt_out(market):
    market.apply(*parties("Łódź"), *points("X Y"), grant("Łódź", 10, tcc="T1"))
    program = [sys.executable, "-c", "from ledger.cli.main import run; run()"]
    done = subprocess.run(
        [*program, "--db", market.location, "explain", "--tcc", "T1"],
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
        cwd=Path(__file__).parents[3],
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert "\\u0141ód\\u017a" in done.stdout.decode("cp1252")


def test_a_terminal_shows_the_stage_that_a_write_has_reached(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    progress = Progress()
    with working(progress):
        for stage, shown in (("solving", "Solving"), ("recording", "Recording")):
            progress.begin(stage)
            wait_until(lambda shown=shown: shown in terminal.getvalue())
