"""The command, run in this process as a shell would run it."""

import csv
import sys
from dataclasses import dataclass

import pytest

from ledger.cli.main import run


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(self.out.splitlines()))


@pytest.fixture
def tccledger(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TCCLEDGER_DB", raising=False)

    def command(*words, status=0):
        capfd.readouterr()
        monkeypatch.setattr(sys, "argv", ["tccledger", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            run()
        outcome = Outcome(stop.value.code or 0, *capfd.readouterr())
        assert outcome.status == status, outcome.err
        return outcome

    return command
