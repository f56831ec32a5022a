"""The processor time of evidence beside `rebuild` and `verify`, and of a bid with and without its signed receipt.

python -m benchmarks.evidence [--months 120] [--folder KEEP_LEDGERS_HERE] [--only history|receipts]
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.history import history
from benchmarks.throughput import send_bids, serving
from ledger.format.keys import write_key_pair
from ledger.web.tokens import Tokens
from tccledger import Ledger
from tests.support.market import Market, line, monthly_auction, parties

PROGRAM = "-c", "from ledger.cli.main import run; run()"
CLIENTS, BIDS_EACH, REPEATS = 20, 100, 3


@contextmanager
def processor_seconds() -> Iterator[list[float]]:
    """The list receives the time of every process that ends within the block."""
    before, spent = os.times(), []
    yield spent
    after = os.times()
    spent.append(after.children_user + after.children_system - before.children_user - before.children_system)


def command(database: Path, *words: object) -> float:
    with processor_seconds() as spent:
        subprocess.run([sys.executable, *PROGRAM, "--db", database, *map(str, words)], check=True, capture_output=True)
    return spent[0]


def time_history(original: Path, scratch: Path, key: Path) -> None:
    """Every bid of this history is old enough to be posted, so nearly every event is opened and checked."""
    ledger, file = Path(shutil.copy(original, scratch / "history.db")), scratch / "evidence.jsonl"
    with Ledger(ledger) as opened:
        opened.apply([{"action": "record_nda", "participant": "P2"}])
    rebuild, verify = command(ledger, "rebuild"), command(ledger, "verify")
    print(f"rebuild {rebuild:.1f} s; verify {verify:.1f} s", flush=True)
    for participant, whom in (("P1", "a participant"), ("P2", "a participant under the agreement")):
        writing = command(ledger, "evidence", "--sign", key, "--participant", participant, "--output", file)
        checking = command(ledger, "verify", file, "--public-key", f"{key}.pub")
        print(f"evidence for {whom}, {file.stat().st_size / 1e6:.0f} MB:")
        print(f"  written in {writing:.1f} s, {writing / rebuild:.2f} of rebuild")
        print(f"  checked in {checking:.1f} s, {checking / verify:.2f} of verify", flush=True)
    note, line = (command(ledger, "checkpoint", "--sign", key, "--format", each) for each in ("note", "line"))
    print(f"a note from the saved tree: {note:.2f} s, {note / line:.2f} of a checkpoint of the chain")


def server_seconds(scratch: Path, bids_each: int, *options: str) -> float:
    bidders, market = [f"P{number}" for number in range(CLIENTS)], Market(Path(tempfile.mkdtemp(dir=scratch)) / "db")
    with market.app:
        market.apply(*parties(" ".join(bidders)), line(100), monthly_auction())
        tokens = {bidder: Tokens(market.app.database).create("participant", bidder)[1] for bidder in bidders}
    words = *PROGRAM, "--db", market.location, "serve", "--port", "0", *options
    with processor_seconds() as spent, serving(1, *words) as ports:
        send_bids(ports, tokens, bids_each)
    return spent[0]


def time_receipts(scratch: Path, key: Path) -> None:
    """A run of one bid for each client is taken off, as it holds the start-up. The median of the ratios is shown."""

    def milliseconds_a_bid(*options: str) -> float:
        seconds = server_seconds(scratch, 1 + BIDS_EACH, *options) - server_seconds(scratch, 1, *options)
        return 1000 * seconds / (CLIENTS * BIDS_EACH)

    runs = [(milliseconds_a_bid(), milliseconds_a_bid("--sign", str(key))) for _ in range(REPEATS)]
    runs.sort(key=lambda run: run[0] / run[1])
    plain, signed = runs[REPEATS // 2]
    spread = ", ".join(f"{each[0] / each[1]:.2f}" for each in runs)
    print(f"a bid: {plain:.2f} ms, and {signed:.2f} ms with its receipt; {plain / signed:.2f} of the rate ({spread})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--months", type=int, default=120)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--only", choices=["history", "receipts"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as name:
        scratch = Path(name)
        write_key_pair(key := scratch / "operator.key")
        if options.only != "receipts":
            time_history(history(options.folder or scratch, options.months), scratch, key)
        if options.only != "history":
            time_receipts(scratch, key)


if __name__ == "__main__":
    main()
