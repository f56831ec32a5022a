import json
from decimal import Decimal
from pathlib import Path

import jsonschema_rs
import pytest
import yaml

from domain.registry import action_types
from projections.registry import reports

EXAMPLES = Path(__file__).parents[3] / "examples"
EXAMPLE = EXAMPLES / "two-stage-auction" / "actions.yaml"


def test_the_tariffs_example_comes_out_to_the_dollar(tccledger):
    tccledger("apply", EXAMPLE)
    owed = {}
    for row in tccledger("report", "charges", "--format", "csv").rows:
        owed[row["participant"]] = owed.get(row["participant"], 0) + Decimal(row["amount"])
    assert owed == {"A": -275, "B": -265, "D": -260, "E": 0, "F": 250, "OWNER": 550}
    assert "already recorded" in tccledger("apply", EXAMPLE).err


def test_the_demo_tells_its_whole_story_and_its_suggestions_work(tccledger):
    suggestions = [line.split()[1:] for line in tccledger("demo").out.splitlines() if line.startswith("  tccledger")]
    types = {row["type"] for row in tccledger("--db", "demo/ledger.db", "log", "--format", "csv").rows}
    assert types >= {"BidRejected", "TccOffered", "BidCorrected", "AuctionFinalized", "DirectSaleMade", "RentSettled"}
    assert types >= {"DisputeResolved", "FixedPricePaymentReceived", "OutageCharged"}
    assert len(suggestions) > 3
    for words in suggestions:
        if "serve" not in words:
            outcome = tccledger(*words, status=int("demo/tampered.jsonl" in words))
            assert Path(words[-1]).stat().st_size if "--output" in words else outcome.out


def test_the_demo_runs_edited_files_and_never_overwrites_them(tccledger):
    tccledger("demo", "here")
    assert "already recorded" in tccledger("demo", "here").err
    market = Path("here/1-market.yaml")
    market.write_text(market.read_text().replace("credit_limit: 250000", "credit_limit: 900000"))
    assert "delete here/ledger.db" in tccledger("demo", "here", status=1).err
    Path("here/ledger.db").unlink()
    tccledger("demo", "here")
    (bid,) = tccledger("--db", "here/ledger.db", "report", "bids", "--participant", "MINNOW", "--format", "csv").rows
    assert bid["status"] == "accepted"


def test_the_demo_leaves_a_real_ledger_alone(tccledger):
    tccledger("apply", EXAMPLE)
    assert "not a demo's ledger" in tccledger("demo", ".", status=1).err


def test_reading_a_missing_ledger_is_an_error_and_creates_nothing(tccledger):
    assert "there is no ledger at ledger.db" in tccledger("report", "holdings", status=1).err
    assert not Path("ledger.db").exists()


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("report holding", 2, "did you mean 'holdings'?"),
        ("report rents --month November", 2, "write a month as YYYY-MM"),
        ("report rents", 1, "give either --month, or --from and --to"),
        ("report prices --participant A", 1, "has no --participant"),
        ("report awards --auction inital", 1, "did you mean 'initial'?"),
        ("report charges --participant OWNR", 1, "did you mean 'OWNER'?"),
        ("report awards --as-of 9999", 1, "there is no position 9999"),
        ("report awards --output ledger.db", 1, "is the ledger itself"),
        ("log 9999", 1, "there is no event 9999"),
        ("apply absent.yaml", 1, "absent.yaml"),
    ],
)
def test_a_mistake_gets_a_message_and_the_right_status(tccledger, words, status, message):
    tccledger("apply", EXAMPLE)
    assert message in tccledger(*words.split(), status=status).err


def test_data_goes_to_stdout_or_a_file_and_the_stamp_to_stderr(tccledger):
    tccledger("apply", EXAMPLE)
    printed = tccledger("report", "awards", "--round", "1a", "--format", "json")
    assert [row["amount"] for row in json.loads(printed.out)] == ["-125.00"]
    assert "as of position" in printed.err
    tccledger("report", "awards", "--round", "1a", "--output", "awards.json")
    assert Path("awards.json").read_text() == printed.out


def test_help_lists_every_action_and_report(tccledger):
    assert all(f"\n{name}\n" in tccledger("apply", "--help").out for name in action_types())
    assert all(f"\n  {name} " in tccledger("report", "--help").out for name in reports())


def test_the_schema_accepts_our_own_files_and_flags_a_misspelling(tccledger):
    schema = jsonschema_rs.validator_for(json.loads(tccledger("actions", "--schema").out))
    files = [*EXAMPLES.rglob("*.yaml"), *(EXAMPLES.parent / "ledger" / "demo").rglob("*.yaml")]
    assert files
    for file in files:
        schema.validate(json.loads(json.dumps(yaml.safe_load(file.read_text()), default=str)))
    assert not schema.is_valid([{"action": "clear_round", "auction": "T", "round": 1, "engin": "highs"}])
