"""One MW from X to Y earns $2 an hour, and $1,442 in November."""

import subprocess
import sys
from decimal import Decimal as D

import numpy as np
import pandas as pd
import pytest

from tccledger import Ledger, Refused
from tests.support.market import NOVEMBER, do, parties, prices

PATH = {"poi": "X", "pow": "Y"}


@pytest.fixture
def ledger(tmp_path):
    with Ledger(tmp_path / "notebook.db", create=True) as ledger:
        ledger.apply([*parties("B"), *prices("2017-11-01", "2017-11-30", X=100, Y=300)])
        sheet = pd.DataFrame(
            {"holder": "ME", **PATH, "mw": [10, 0.1], "start": pd.Timestamp("2017-11-01"), "end": "2017-11-30"}
            | {"tcc": [9001, np.nan], "price": [pd.NA, 5]}
        )
        ledger.import_files("holdings", sheet, at=pd.Timestamp("2017-10-01"))
        yield ledger


def test_a_gap_in_a_frame_is_a_blank_cell(ledger):
    first, second = ledger.report("holdings")
    assert (first["tcc"], second["mw"]) == ("9001", D("0.1"))
    assert second["tcc"].startswith("T")


def test_a_frame_has_floats_timestamps_and_its_position(ledger):
    rents = ledger.frame("rents", month=pd.Period("2017-11"))
    assert rents.amount.tolist() == [14420.0, 144.2]
    assert rents.start[0] == pd.Timestamp("2017-11-01")
    assert rents.attrs["position"] == ledger.position
    assert str(ledger.frame("log")["at"].dt.tz) == "America/New_York"


def test_an_empty_report_keeps_its_columns(ledger):
    charges = ledger.frame("charges")
    assert (len(charges), charges.amount.dtype, charges.amount.sum()) == (0, float, 0)


def test_actions_may_be_rows_of_a_frame_or_hold_numpy_values(ledger):
    sale = do("transfer", at=np.datetime64("2017-10-15"), seller="ME", buyer="B", tcc="9001", **PATH)
    ledger.apply([sale | {"mw": np.int64(1), "price": np.float32(0.1), "primary_holder": np.True_}])
    ledger.apply(pd.DataFrame([sale | {"mw": 2, "at": "2017-10-16"}, do("settle_month", month="2017-11")]))
    assert [(row["mw"], row["price"]) for row in ledger.report("transfers")] == [(1, D("0.1")), (2, None)]
    assert ledger.report("charges", participant="B", as_of=np.int64(ledger.position))[0]["amount"] == 1442


def test_what_if_records_nothing(ledger):
    position = ledger.position
    changes = ledger.what_if([do("settle_month", month=pd.Period("2017-11"))])
    assert [(row["participant"], row["change"]) for row in changes] == [("ME", D("14564.20"))]
    assert ledger.position == position


def test_an_invoice_may_be_a_frame_and_what_is_not_compared_is_a_warning(ledger):
    ledger.apply([do("record_holding", holder="B", mw=1, **PATH, **NOVEMBER)])
    invoice = pd.DataFrame({"participant": ["ME"], "month": pd.Period("2017-11"), **PATH, "amount": 14564.21})
    with pytest.warns(UserWarning, match="held TCCs: B"):
        (row,) = ledger.reconcile(invoice)
    assert row["difference"] == D("0.01")


def test_explanations_and_verifications_print_well(ledger):
    ledger.apply([do("settle_month", month="2017-11")])
    assert "10 MW x $1,442.00 = $14,420.00" in str(ledger.explain(ledger.frame("charges").line[0]))
    assert "Chain of title" in str(ledger.explain(tcc="9001"))
    with pytest.raises(Refused, match="one of"):
        ledger.explain()
    verification = ledger.verify()
    assert verification.ok
    assert "No faults" in str(verification)


def test_events_can_be_followed_from_a_position(ledger):
    assert [each["type"] for each in ledger.events(after=ledger.position - 1)] == ["FileRecorded"]
    assert list(ledger.events(after=ledger.position)) == []


def test_pandas_is_not_needed_until_a_frame_is(tmp_path, pytestconfig):
    script = f"""
import sys
sys.modules["pandas"] = None
from tccledger import Ledger
with Ledger({str(tmp_path / "plain.db")!r}, create=True) as ledger:
    ledger.apply([dict(action="register_point", point="X")])
    ledger.frame("points")
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert "a DataFrame needs pandas" in done.stderr
