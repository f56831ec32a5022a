from pathlib import Path

import pytest

from tests.support.market import do, grant, prices

RIGHT = ("A,2017-11,X,Y,64890.00", "B,2017-11,X,Y,43260")


@pytest.fixture
def reconcile(settled, tccledger):
    def differences(*rows, status=1, options=()):
        Path("invoice.csv").write_text("\n".join(["participant,month,poi,pow,amount", *rows, ""]))
        return tccledger("--db", settled.location, "reconcile", "invoice.csv", "--format=csv", *options, status=status)

    return differences


def test_a_right_invoice_has_no_differences(reconcile):
    assert reconcile(*RIGHT, status=0).out == "participant,month,poi,pow,invoiced,ledger,difference\n"


def test_wrong_extra_and_missing_rows_are_all_listed(settled, reconcile):
    settled.apply(grant("A", 1, poi="Y", pow="X"))
    assert reconcile("A,2017-11,X,Y,64890.01", "A,2017-11,X,NOWHERE,5").out.splitlines()[1:] == [
        "A,2017-11,X,NOWHERE,5.00,,5.00",
        "A,2017-11,X,Y,64890.01,64890.00,0.01",
        "A,2017-11,Y,X,,-1081.50,1081.50",
    ]


def test_rows_of_one_path_add_up_whatever_its_points_are_called(settled, reconcile):
    settled.apply(do("register_point", point="Y", ptid="61761"))
    assert reconcile("A,2017-11,x,61761,64000", "A,2017-11,X,y,890", status=0).rows == []


def test_one_participants_invoice_is_not_blamed_for_the_others(reconcile):
    assert reconcile(RIGHT[0], status=0).rows == []


def test_a_month_with_missing_prices_is_refused_rather_than_counted_as_zero(settled, reconcile):
    settled.apply(grant("C", 1))
    assert "missing on 2017-12-01 to 2017-12-31" in reconcile("C,2017-12,X,Y,0").err


def test_an_invoice_can_be_held_against_what_the_ledger_knew_before_a_revision(settled, reconcile):
    before = settled.position
    settled.apply(*prices("2017-11-02", "2017-11-02", correct="revised", Y=275))
    assert [row["difference"] for row in reconcile(*RIGHT).rows] == ["-1440.00", "-960.00"]
    assert reconcile(*RIGHT, status=0, options=("--as-of", before)).rows == []
