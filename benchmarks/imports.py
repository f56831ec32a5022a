"""Times `import prices` and `import bids` against plain readers of the same generated files.

python -m benchmarks.imports [--days 365] [--bids 200000]
"""

import argparse
import csv
import json
import os
import random
import resource
import sqlite3
import subprocess
import sys
import tempfile
import time
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

EASTERN = ZoneInfo("America/New_York")
POINTS = 560
BIDDERS = 50
REPEATS = int(os.environ.get("TCCLEDGER_BENCHMARK_REPEATS", 3))
# It reports its own peak memory, because the figure that a parent can ask for includes the parent's.
PROGRAM = """import atexit, sys
atexit.register(lambda: print(open("/proc/self/status").read(), file=sys.stderr))
from ledger.cli.main import run
run()"""
PRICE_HEADER = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)\n"


def clock() -> float:
    """On a busy machine, TCCLEDGER_BENCHMARK_CLOCK=cpu counts only our own and our commands' processor time."""
    if os.environ.get("TCCLEDGER_BENCHMARK_CLOCK") == "cpu":
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime
    return time.perf_counter()


def write_prices(folder: Path, days: int, rng: random.Random) -> None:
    """A daily file for each day. Every point has its own losses and congestion, which is the slow case."""
    folder.mkdir()
    points = [(f"GENERATOR___{n},{23000 + n}", rng.uniform(-0.05, 0.1), rng.uniform(-0.3, 1)) for n in range(POINTS)]
    for day in (date(2019, 1, 1) + timedelta(days=n) for n in range(days)):
        lines, hour = [PRICE_HEADER], datetime(day.year, day.month, day.day, tzinfo=EASTERN).astimezone(UTC)
        while (local := hour.astimezone(EASTERN)).date() == day:
            stamp, energy, shadow = f"{local:%m/%d/%Y %H:%M}", rng.randint(1000, 6000), rng.expovariate(1 / 1500)
            for point, loss_factor, shift_factor in points:
                losses, congestion = round(energy * loss_factor), round(shadow * shift_factor)
                lbmp = energy + losses + congestion
                lines.append(f"{stamp},{point},{lbmp / 100:.2f},{losses / 100:.2f},{-congestion / 100:.2f}\n")
            hour += timedelta(hours=1)
        (folder / f"{day:%Y%m%d}damlbmp_gen.csv").write_text("".join(lines), newline="\r\n")


def write_round(folder: Path, bids: int, rng: random.Random) -> None:
    buses = range(1, 401)
    bus_rows = "".join(f"{bus} {3 if bus == 1 else 1};\n" for bus in buses)
    branch_rows = "".join(f"{bus - 1} {bus} 0 0.1 0 500 0 0 0 0 1;\n" for bus in buses[1:])
    (folder / "case.m").write_text(f"mpc.baseMVA = 100;\nmpc.bus = [{bus_rows}];\nmpc.branch = [{branch_rows}];\n")
    party = {"action": "register_participant", "credit_limit": 10**11, "signed_statement": True}
    term = {"round": "1", "start": "2019-11-01", "end": "2019-11-30", "percent": 100}
    actions = [
        *({**party, "participant": f"P{n}"} for n in range(BIDDERS)),
        {"action": "load_network", "network": "grid", "case": "case.m"},
        {"action": "open_auction", "auction": "A", "kind": "reconfiguration", "network": "grid", "rounds": [term]},
    ]
    (folder / "setup.json").write_text(json.dumps(actions))
    with (folder / "bids.csv").open("w") as sheet:
        sheet.write("bid,bidder,poi,pow,mw,price\n")
        for n in range(bids):
            poi, pow = rng.sample(buses, 2)
            sheet.write(f"b{n},P{rng.randrange(BIDDERS)},{poi},{pow},{rng.randint(1, 50)},{rng.gauss(0, 2000):.2f}\n")


def one_csv_pass(folder: Path) -> float:
    started = clock()
    for path in folder.iterdir():
        with path.open(newline="") as file:
            for _ in csv.reader(file):
                pass
    return clock() - started


def bare_sqlite(sheet: Path, database: Path) -> float:
    started = clock()
    connection = sqlite3.connect(database)
    with connection, sheet.open(newline="") as file:
        connection.execute("CREATE TABLE events (position INTEGER PRIMARY KEY, body TEXT)")
        connection.executemany("INSERT INTO events (body) VALUES (?)", ((json.dumps(r),) for r in csv.DictReader(file)))
    connection.close()
    return clock() - started


def command(database: Path, *words: object) -> tuple[float, int]:
    """The whole command's seconds and peak megabytes."""
    started = clock()
    line = [sys.executable, "-c", PROGRAM, "--db", database, *map(str, words)]
    done = subprocess.run(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return clock() - started, int(done.stderr.split("VmHWM:")[-1].split()[0]) // 1024


def show(work: str, runs: list[tuple[float, tuple[float, int]]]) -> None:
    baseline, (seconds, megabytes) = min(run[0] for run in runs), min(run[1] for run in runs)
    print(f"{work}: {seconds:.2f} s, {megabytes} MB; baseline {baseline:.2f} s; ratio {seconds / baseline:.2f}")


def time_prices(folder: Path, days: int) -> None:
    files = folder / "prices"
    write_prices(files, days, random.Random(1))
    runs = [(one_csv_pass(files), command(folder / f"prices{n}.db", "import", "prices", files)) for n in range(REPEATS)]
    show(f"{days} days of prices at {POINTS} points", runs)
    stored, read = (sum(path.stat().st_size for path in each) for each in (folder.glob("prices0.db*"), files.iterdir()))
    print(f"ledger {stored / 1e6:.0f} MB; files {read / 1e6:.0f} MB; ratio {stored / read:.2f}")


def time_bids(folder: Path, bids: int) -> None:
    write_round(folder, bids, random.Random(1))
    runs = []
    for n in range(REPEATS):
        database, sheet = folder / f"bids{n}.db", folder / "bids.csv"
        command(database, "apply", folder / "setup.json")
        baseline = bare_sqlite(sheet, folder / f"bare{n}.db")
        runs.append((baseline, command(database, "import", "bids", sheet, "--auction", "A", "--round", "1")))
    show(f"{bids:,} bids", runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365, help="0 leaves prices out")
    parser.add_argument("--bids", type=int, default=200_000, help="0 leaves bids out")
    sizes = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if sizes.days:
            time_prices(Path(folder), sizes.days)
        if sizes.bids:
            time_bids(Path(folder), sizes.bids)


if __name__ == "__main__":
    main()
