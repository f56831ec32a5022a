"""Times commands on ten generated years of auctions and settlements, a million events in all.

python -m benchmarks.history [--months 120] [--folder KEEP_LEDGERS_HERE] [--only replay|small|pages|growth]
"""

import argparse
import json
import random
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import Any

from fastapi.testclient import TestClient

from benchmarks.imports import REPEATS, clock, command, show
from domain.core.calendar import Term, add_months, hours_of, month_of, month_term
from ledger.application import Application
from ledger.web.app import create_app
from ledger.web.service import Service
from tccledger import Ledger

BUSES, BIDDERS, BIDS_A_MONTH = 30, 50, 7600
FIRST_MONTH = date(2015, 1, 1)
Action = dict[str, Any]


def market() -> Iterator[Action]:
    for number in range(BIDDERS):
        yield {
            "action": "register_participant",
            "participant": f"P{number}",
            "credit_limit": 10**12,
            "signed_statement": True,
        }
    branches = [(bus, (bus + hop - 1) % BUSES + 1, 0.05, 250) for bus in range(1, BUSES + 1) for hop in (1, 5)]
    case = {"base_mva": 100, "buses": list(range(1, BUSES + 1)), "reference_bus": 1, "branches": branches}
    points = [{"point": f"N{bus}", "bus": bus} for bus in range(1, BUSES + 1)]
    yield {"action": "load_network", "network": "grid", "case": case, "points": points}


def bids(count: int, rng: random.Random) -> Iterator[Action]:
    for number in range(count):
        poi, pow = rng.sample(range(1, BUSES + 1), 2)
        price = f"{(pow - poi) * 100 + rng.gauss(-900, 500):.2f}"
        bidder = f"P{rng.randrange(BIDDERS)}"
        yield {
            "bid": f"b{number}",
            "bidder": bidder,
            "poi": f"N{poi}",
            "pow": f"N{pow}",
            "mw": rng.randint(1, 50),
            "price": price,
        }


def one_month(term: Term, rng: random.Random) -> Iterator[Action]:
    month = month_of(term.start)
    auction, where = {"auction": month, "at": add_months(term.start, -1)}, {"round": "1"}
    yield {
        "action": "open_auction",
        **auction,
        "kind": "reconfiguration",
        "network": "grid",
        "rounds": [where | term._asdict()],
    }
    yield from ({"action": "bid", **auction, **where, **bid} for bid in bids(BIDS_A_MONTH, rng))
    yield {"action": "clear_round", **auction, **where}
    yield {"action": "close_auction", **auction}
    yield {"action": "finalize_auction", **auction, "at": term.start}
    for day in term.days():
        hourly = {bus: [rng.randrange(20 * bus) for _ in hours_of(day)] for bus in range(1, BUSES + 1)}
        points = [{"point": f"N{bus}", "congestion": cents} for bus, cents in hourly.items()]
        yield {
            "action": "record_prices",
            "day": day,
            "decimals": 2,
            "points": points,
            "source": "generated",
            "digest": "0",
        }
    yield {"action": "settle_month", "month": month}


def history(folder: Path, months: int) -> Path:
    path, partial = folder / f"{months}-months.db", folder / "partial.db"
    if not path.exists():
        with Ledger(partial, create=True) as ledger:
            ledger.apply(market())
            for number in range(months):
                ledger.apply(one_month(month_term(month_of(add_months(FIRST_MONTH, number))), random.Random(number)))
        partial.rename(path)
    return path


def read_bare(path: Path) -> float:
    started = clock()
    with closing(sqlite3.connect(path)) as connection:
        for (state,) in connection.execute("SELECT state FROM stored_events"):
            json.loads(state)
    return clock() - started


def last_position(path: Path) -> int:
    with Ledger(path) as ledger:
        return ledger.position


def time_replay(large: Path) -> None:
    copy = Path(shutil.copy(large, large.with_name("replayed.db")))
    for work in ("rebuild", "verify"):
        runs = [(read_bare(copy), command(copy, work)) for _ in range(REPEATS)]
        show(f"{work} of {last_position(copy):,} events", runs)
    copy.unlink()


def time_small_work(folder: Path, large: Path) -> None:
    """The new ledger has the same participants and network, and no history."""
    new, old = (Path(shutil.copy(each, folder / f"copy-{each.name}")) for each in (history(folder, 0), large))
    term = {"round": "1", "start": "2030-01-01", "end": "2030-01-31"}
    opening = {
        "action": "open_auction",
        "auction": "next",
        "kind": "reconfiguration",
        "network": "grid",
        "rounds": [term],
    }
    bid = {
        "action": "bid",
        "auction": "next",
        "round": "1",
        "bidder": "P1",
        "poi": "N1",
        "pow": "N2",
        "mw": 1,
        "price": 1,
    }
    (folder / "bid.json").write_text(json.dumps([bid]))
    for path in (new, old):
        with Ledger(path) as ledger:
            ledger.apply([opening])
    middle = {path: last_position(path) // 2 for path in (new, old)}
    works = {
        "one bid": lambda path: ("apply", folder / "bid.json", "--again"),
        "holdings --as-of, on a day": lambda path: (
            "report",
            "holdings",
            "--as-of",
            middle[path],
            "--on",
            "2015-06-15",
        ),
        "holdings --as-of, every row": lambda path: ("report", "holdings", "--as-of", middle[path], "--format", "csv"),
    }
    for work, words in works.items():
        show(work, [(command(new, *words(new))[0], command(old, *words(old))) for _ in range(2 * REPEATS)])
    show("--help", [(import_libraries(), command(new, "--help")) for _ in range(2 * REPEATS)])
    new.unlink()
    old.unlink()


def time_first_pages(new: Path, large: Path) -> None:
    for page in ("/reports/bids", "/events"):
        baseline, seconds = first_page(new, page), first_page(large, page)
        print(
            f"{page}: {1000 * seconds:.0f} ms; on a new ledger {1000 * baseline:.0f} ms; ratio {seconds / baseline:.2f}"
        )


def first_page(path: Path, page: str) -> float:
    """The first request compiles templates and queries, and is left out. No row of these pages is kept from it."""
    with Application(str(path)) as ledger, TestClient(create_app(service := Service(ledger))) as browser:
        browser.post("/sign-in", data={"token": service.tokens.create("auditor")[1]}, follow_redirects=False)
        times = []
        for _ in range(10):
            started = clock()
            browser.get(page).raise_for_status()
            times.append(clock() - started)
    return min(times[1:])


def import_libraries() -> float:
    started = clock()
    subprocess.run([sys.executable, "-c", "import pydantic, sqlalchemy"], check=True)
    return clock() - started


def time_growth(folder: Path, small: Path, large: Path) -> None:
    print(f"growth from {last_position(small):,} to {last_position(large):,} events:")
    reports = ("holdings", "bids", "awards", "charges", "journal", "posted-bids")
    for words in (
        *(("report", name, "--format", "csv") for name in reports),
        ("report", "changes", "--since", 1),
        ("report", "rents", "--from", FIRST_MONTH, "--to", "2030-01-01", "--format", "csv"),
        ("log", "--format", "csv"),
        ("explain", 1),
        ("rebuild",),
        ("verify",),
        ("export", folder / "{}.jsonl"),
        ("restore", folder / "{}.jsonl"),
    ):
        costs = []
        for path in (small, large):
            target = folder / "restored.db" if words[0] == "restore" else path
            costs.append(command(target, *(str(word).format(path.stem) for word in words)))
            (folder / "restored.db").unlink(missing_ok=True)
        (before, memory_before), (seconds, megabytes) = costs
        name, slower, larger = words[words[0] == "report"], seconds / before, megabytes / memory_before
        print(f"  {name:12} {seconds:6.1f} s, x{slower:4.1f}; {megabytes:5} MB, x{larger:4.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--months", type=int, default=120)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--only", choices=["replay", "small", "pages", "growth"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        large = history(folder, options.months)
        if options.only in (None, "replay"):
            time_replay(large)
        if options.only in (None, "small"):
            time_small_work(folder, large)
        if options.only in (None, "pages"):
            time_first_pages(history(folder, 0), large)
        if options.only in (None, "growth"):
            time_growth(folder, history(folder, options.months // 10), large)


if __name__ == "__main__":
    main()
