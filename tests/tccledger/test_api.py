import re
from pathlib import Path

import pytest

from tccledger import Ledger, Refused


def test_the_manuals_example_runs(tmp_path, monkeypatch, capsys):
    (example,) = re.findall(
        r"```python\n(.*?)```", (Path(__file__).parents[2] / "docs" / "python.md").read_text(), re.S
    )
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    assert "ACME has only 30 MW" in capsys.readouterr().out


def test_files_are_imported_with_options_and_an_actor(tmp_path):
    (sheet := tmp_path / "mine.csv").write_text("holder,poi,pow,mw,start,end\nME,X,Y,10,2017-01-01,2017-12-31\n")
    with Ledger(tmp_path / "ledger.db", create=True, actor="analyst") as ledger:
        assert "registered the participant ME" in ledger.import_files("holdings", sheet, at="2016-12-01")
        (event,) = ledger.report("log", type="HoldingRecorded")
        assert (event["actor"], str(event["at"].date())) == ("analyst", "2016-12-01")
        with pytest.raises(Refused, match="did you mean 'participant'"):
            ledger.report("holdings", partcipant="ME")


def test_notes_and_refusals_are_plain_strings(tmp_path):
    holding = {"holder": "ME", "poi": "X", "pow": "Y", "mw": 1, "start": "2017-01-01", "end": "2017-12-31"}
    with Ledger(tmp_path / "ledger.db", create=True) as ledger:
        notes = ledger.apply([{"action": "record_holding", **holding}])
        with pytest.raises(Refused) as refusal:
            ledger.apply([{"action": "close_auction", "auction": "none"}])
    texts = [*notes, *refusal.value.problems, *(each.message for each in refusal.value.causes)]
    assert [type(each) for each in texts] == [str] * (len(notes) + 2)
    assert notes


def test_a_missing_ledger_is_not_created_unasked(tmp_path):
    with pytest.raises(Refused, match="there is no ledger"):
        Ledger(tmp_path / "typo.db")
