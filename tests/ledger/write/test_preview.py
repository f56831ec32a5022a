from hashlib import sha256

import pytest

from ledger.audit.explain import explain_event
from tests.support.fixed_price import SETUP, convert, eta, run
from tests.support.market import NOVEMBER, bid, clear, do, grant, line, monthly_auction, parties, prices, transfer

DEARER_DAY = prices("2017-11-01", "2017-11-01", correct="reissued", X=0, Y=300)
LATE_TRANSFER = transfer("A", "B", 4, primary_holder=True)
HEADINGS = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)\n"


def foreseen(market, *actions, mw=False):
    position = market.position
    changes, _ = market.app.what_if(market.batch(*actions), mw)
    assert market.position == position
    return [tuple(row[:5]) for row in changes.rows]


@pytest.fixture
def settled(market):
    """A holds 10 MW, and November's 721 hours are settled at $2."""
    market.apply(*parties("A B"), line(100), grant("A", 10, tcc="t"), *prices(**NOVEMBER, X=0, Y=200))
    market.apply(do("settle_month", month="2017-11"))
    return market


def test_it_includes_the_resettlement_that_would_follow(settled):
    rows = [("A", "congestion_rent", 14_420, 8652, -5768), ("B", "congestion_rent", 0, 5768, 5768)]
    assert foreseen(settled, LATE_TRANSFER) == rows
    assert foreseen(settled, LATE_TRANSFER, do("settle_month", month="2017-11")) == rows
    assert foreseen(settled, LATE_TRANSFER, mw=True) == [
        *rows,
        ("A", "holding_mw", 10, 6, -4),
        ("B", "holding_mw", 0, 4, 4),
    ]


def test_what_was_stale_already_is_not_put_down_to_the_batch(settled):
    settled.apply(*DEARER_DAY)
    assert foreseen(settled, LATE_TRANSFER)[0] == ("A", "congestion_rent", 14_660, 8796, -5864)
    assert foreseen(settled, *parties("C")) == []
    assert foreseen(settled, do("catch_up")) == [("A", "congestion_rent", 14_420, 14_660, 240)]


def test_it_follows_a_corrected_bid_through_the_rerun_to_the_rent(settled):
    settled.apply(monthly_auction(), bid("B", 20, 5, bid="b"), clear(), do("settle_month", month="2017-11"))
    correction = do("correct_bid", auction="T", round="1", bid="b", mw=30, reason="keyed wrongly")
    assert foreseen(settled, correction) == [("B", "congestion_rent", 20 * 1442, 30 * 1442, 10 * 1442)]


def test_it_says_what_could_not_follow(settled):
    batch = settled.batch(do("register_point", point="Z"), grant("B", 1, pow="Z"))
    changes, notes = settled.app.what_if(batch)
    assert notes == ["the rent of 2017-11 stays stale: Day-Ahead prices are missing on 2017-11-01 to 2017-11-30 at Z"]
    assert changes.rows == [(None, "stale", 0, 0, 0, notes[0])]


def test_it_includes_the_bills_of_later_years(market):
    market.today = "2018-01-15"
    market.apply(*SETUP, eta(), convert(revenue_shares={"TO1": 1}))
    assert foreseen(market, do("correct_fixed_price", tcc="fp", price=100, reason="misread")) == [
        ("LSE", "fixed_price_charge", -500_000, -50_000, 450_000),
        ("TO1", "fixed_price_revenue", 500_000, 50_000, -450_000),
    ]
    assert foreseen(market, run("2018-05-01"))[0] == ("LSE", "fixed_price_charge", 0, -50_000, -50_000)


def test_the_resettlement_then_brings_what_was_foreseen_and_tells_of_it(settled):
    (row,) = foreseen(settled, *DEARER_DAY)
    settled.apply(*DEARER_DAY, do("catch_up"))
    (notice,) = settled.report("correction-notices")
    assert row == tuple(notice[column] for column in ("participant", "kind", "before", "after", "change"))
    with settled.app.view() as view:
        assert "was $14,420.00 and is now $14,660.00" in " ".join(explain_event(view, notice["position"]).lines)


def test_an_import_can_be_tried(settled, tccledger, tmp_path):
    (tmp_path / "day.csv").write_text(HEADINGS + "11/01/2017 00:00,Y,,0,0,-5\n")
    words = (
        "--db",
        settled.location,
        "import",
        "prices",
        "day.csv",
        "--correct",
        "reissued",
        "--congestion-sign",
        "nyiso",
    )
    position = settled.position
    tried = tccledger(*words, "--dry-run", "--format", "csv")
    assert ([row["change"] for row in tried.rows], settled.position) == (["30.00"], position)
    assert "--dry-run" in tccledger(*words, "--mw", status=1).err
    assert "rent of 2017-11 is now out of date" in tccledger(*words).err


def test_an_import_can_be_tried_before_there_is_a_ledger(tccledger, tmp_path):
    (tmp_path / "held.csv").write_text("holder,poi,pow,mw,start,end\nA,X,Y,5,2017-11-01,2017-11-30\n")
    tried = tccledger("--db", "new.db", "import", "holdings", "held.csv", "--dry-run", "--mw", "--format", "csv")
    assert [(row["participant"], row["kind"], row["change"]) for row in tried.rows] == [("A", "holding_mw", "5")]
    assert not (tmp_path / "new.db").exists()


def test_a_file_of_actions_attaches_files_by_their_paths(settled, tccledger, tmp_path):
    (tmp_path / "ours.csv").write_bytes(b"3.00")
    action = "{action: open_dispute, dispute: d, participant: A, month: 2017-11, reason: low, attachments: [ours.csv]}"
    (tmp_path / "dispute.yaml").write_text(f"- {action}\n")
    tccledger("--db", settled.location, "apply", "dispute.yaml")
    assert settled.report("disputes")[0]["attachments"] == f"ours.csv {sha256(b'3.00').hexdigest()}"
