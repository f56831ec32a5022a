import pytest

from domain.core.errors import Refused
from ledger.inputs.imports import ImportOptions, Upload, read_import
from ledger.write.batch import Batch
from ledger.write.validation import parse_action
from tests.support.market import bid, do, grant, line, monthly_auction, parties, points


@pytest.mark.parametrize(
    ("raw", "problem"),
    [
        ({"auction": "T"}, "the field 'action' is missing"),
        (do("clear_rond"), "unknown action 'clear_rond'; did you mean 'clear_round'?"),
        (bid("A", 1, 1, strat="2017-11-01"), "unknown field 'strat'; did you mean 'start'?"),
        (monthly_auction(rounds=[{"round": 1, "start": "2017-11-01"}]), "the field 'rounds[1].end' is missing"),
        (bid("A", 0, 1), "mw is '0': input should be greater than 0"),
        (bid("A", "NaN", 1), "finite number"),
        (bid("A", 10**7, 1), "1000000, which is the limit"),
        (bid("A", "1e-999", 1), "limit of 20 decimal places"),
        (bid("A\x1b[2J", 1, 1), "control characters"),
        (grant("A", 1, start=20171101), "write a date as YYYY-MM-DD"),
        (grant("A", 1, start="0217-11-01"), "the year must be"),
        (do("settle_month", month="2017-13"), "write a month as YYYY-MM"),
        (do("run_deadlines", at="2018-03-11T02:30"), "the clocks skipped"),
        (do("run_deadlines", at="2017-11-05T01:30"), "came twice"),
    ],
)
def test_a_bad_action_is_refused_with_its_cause(raw, problem):
    with pytest.raises(Refused) as refusal:
        parse_action(raw)
    assert problem in str(refusal.value)


@pytest.mark.parametrize(
    ("given", "eastern"),
    [("2017-07-01", "2017-07-01T00:00:00-04:00"), ("2017-11-05T06:30Z", "2017-11-05T01:30:00-05:00")],
)
def test_times_are_eastern_unless_they_have_an_offset(given, eastern):
    assert parse_action(do("run_deadlines", at=given)).at.isoformat() == eastern


def test_every_problem_of_a_batch_is_listed_and_like_ones_together(market):
    market.apply(*parties("A"), *points("X Y"))
    market.refuses(
        grant("Q", 1), grant("A", 1), grant("A", 1, poi="Z"), grant("Q", 2),
        saying="action 1: unknown participant 'Q' (also action 4)\naction 3: unknown point 'Z'",
    )  # fmt: skip


def test_a_long_sheet_that_is_validated_as_it_goes_is_still_all_or_nothing(market, monkeypatch):
    def record(*sizes):
        sheet = "bidder,poi,pow,mw,price\n" + "".join(f"A,X,Y,1,{price}\n" for price in sizes)
        sources = read_import("bids", [Upload("bids.csv", sheet.encode())], ImportOptions(auction="T", round="1"))
        market.app.write(Batch.of(sources, "tester"))

    monkeypatch.setattr("ledger.write.batch.MOST_HELD_ACTIONS", 1)
    market.apply(*parties("A"), line(100), monthly_auction())
    with pytest.raises(Refused, match=r"(?s)row 3: price.*row 5: price"):
        record(1, 2 * 10**9, 3, 4 * 10**9)
    record(5, 6)
    assert [row["price"] for row in market.report("bids")] == [5, 6]
