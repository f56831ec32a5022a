import os
import subprocess
import sys
from pathlib import Path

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
