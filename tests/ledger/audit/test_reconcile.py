from pathlib import Path

import pytest

from tests.support.market import do, grant, prices

RIGHT = ("A,2017-11,X,Y,64890.00", "B,2017-11,X,Y,43260")


@pytest.fixture
def reconcile(settled, tccledger):
    def differences(*rows, status=1, options=(), headings="participant,month,poi,pow,amount"):
        Path("invoice.csv").write_text("\n".join([headings, *rows, ""]))
        return tccledger("--db", settled.location, "reconcile", "invoice.csv", "--format=csv", *options, status=status)

    return differences


def test_a_right_invoice_has_no_differences(reconcile):
    assert reconcile(*RIGHT, status=0).out == "participant,month,poi,pow,invoiced,ledger,difference,likely_cause\n"


def test_wrong_extra_and_missing_rows_are_all_listed(settled, reconcile):
    settled.apply(grant("A", 1, poi="Y", pow="X"))
    assert reconcile("A,2017-11,X,Y,64890.01", "A,2017-11,X,NOWHERE,5").out.splitlines()[1:] == [
        "A,2017-11,X,NOWHERE,5.00,,5.00,the ledger has no such holding",
        "A,2017-11,X,Y,64890.01,64890.00,0.01,rounding",
        "A,2017-11,Y,X,,-1081.50,1081.50,it is not on the invoice",
    ]


def test_rows_of_one_path_add_up_whatever_its_points_are_called(settled, reconcile):
    settled.apply(do("register_point", point="Y", ptid="61761"))
    assert reconcile("A,2017-11,x,61761,64000", "A,2017-11,X,y,890", status=0).rows == []


def test_one_participants_invoice_is_not_blamed_for_the_others(reconcile):
    outcome = reconcile(RIGHT[0], status=0)
    assert outcome.rows == []
    assert "not on the invoice but held TCCs: B" in outcome.err


def test_a_month_with_missing_prices_is_a_difference_rather_than_counted_as_zero(settled, reconcile):
    settled.apply(grant("C", 1))
    outcome = reconcile("C,2017-12,X,Y,0")
    assert "missing on 2017-12-01 to 2017-12-31" in outcome.err
    assert [(row["ledger"], row["difference"]) for row in outcome.rows] == [("", "")]


def test_an_invoice_can_be_held_against_what_the_ledger_knew_before_a_revision(settled, reconcile):
    before = settled.position
    settled.apply(*prices("2017-11-02", "2017-11-02", correct="revised", Y=275))
    assert [row["difference"] for row in reconcile(*RIGHT).rows] == ["-1440.00", "-960.00"]
    assert reconcile(*RIGHT, status=0, options=("--as-of", before)).rows == []


OF_C = ("--participant", "C", "--month", "2017-11")


@pytest.fixture
def two_contracts(settled):
    """One MW earns $1.50 an hour, and $1,081.50 in November."""
    settled.apply(grant("C", 10, tcc="t1"), grant("C", 5, tcc="t2"))
    return settled


def test_errors_that_cancel_on_a_path_are_found_by_contract(two_contracts, reconcile):
    outcome = reconcile("t1,11315", "t2,4907.50", headings="contract,amount", options=OF_C)
    assert [(row["tcc"], row["poi"], row["difference"]) for row in outcome.rows] == [
        ("t1", "X", "500.00"),
        ("t2", "X", "-500.00"),
    ]


def test_contract_names_that_the_ledger_does_not_know_fall_back_to_paths(two_contracts, reconcile):
    outcome = reconcile("9001,X,Y,10815", "9002,X,Y,5407.50", headings="tcc,poi,pow,amount", options=OF_C, status=0)
    assert "compared by path" in outcome.err


@pytest.mark.parametrize(
    ("invoiced", "cause"),
    [
        ("-10815", "the opposite sign"),
        ("12978", "for 12 MW, and the ledger has 10 MW"),
        ("10440", "missing the hours of 2017-11-05"),
        ("10800", "missing the hour from 2017-11-01 00:00"),
        ("10807.77", ""),
    ],
)
def test_a_likely_cause_is_one_that_gives_the_invoiced_amount(two_contracts, reconcile, invoiced, cause):
    (row,) = reconcile(f"t1,{invoiced}", "t2,5407.50", headings="tcc,amount", options=OF_C).rows
    assert cause in row["likely_cause"]
    assert bool(cause) == bool(row["likely_cause"])


def test_a_price_correction_since_the_invoice_is_named(settled, reconcile):
    settled.apply(*prices("2017-11-02", "2017-11-03", correct="ISO revision", Y=275))
    assert all("predates the price correction" in row["likely_cause"] for row in reconcile(*RIGHT).rows)


def test_a_month_that_one_participant_lacks_on_the_invoice_does_not_drop_out(two_contracts, reconcile):
    two_contracts.apply(grant("A", 1, start="2017-12-01"), *prices("2017-12-01", "2017-12-31", X=0, Y=100))
    rows = reconcile("C,2017-11,X,Y,16222.50", "A,2017-11,X,Y,64890", "A,2017-12,X,Y,0").rows
    assert ("C", "2017-12", "it is not on the invoice") in [
        (row["participant"], row["month"], row["likely_cause"]) for row in rows
    ]
    assert "have prices and TCCs: 2017-12" in reconcile("C,2017-11,X,Y,16222.50", status=0).err


def test_a_missing_column_names_the_option_that_stands_in_for_it(settled, reconcile):
    assert "--participant" in reconcile("2017-11,X,Y,1", headings="month,poi,pow,amount").err
