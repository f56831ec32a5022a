from pathlib import Path

from projections.registry import reports
from tests.support.faults import opened

NEEDED = {"rents": {"month": "2025-11"}, "changes": {"since": 1}, "feasibility": {"network": "grid"}}


def test_the_demo_moves_to_postgresql_and_back_with_the_same_hashes_and_reports(tccledger, new_location):
    server = new_location("postgresql")
    tccledger("demo")
    for source, export, target in ("demo/ledger.db", "out.jsonl", server), (server, "back.jsonl", "back.db"):
        tccledger("--db", source, "export", export)
        tccledger("--db", target, "restore", export)
    assert Path("back.jsonl").read_bytes() == Path("out.jsonl").read_bytes()
    checkpoint = tccledger("--db", "demo/ledger.db", "checkpoint").out.strip()
    for copy in (server, "back.db"):
        assert "No faults" in tccledger("--db", copy, "verify", "--checkpoint", checkpoint).out
    with opened("demo/ledger.db") as original, opened(server) as moved:
        for name in reports():
            assert moved.report(name, **NEEDED.get(name, {})) == original.report(name, **NEEDED.get(name, {}))
