"""Times a year's exact rents against pandas summing the same price files in floats, and compares the totals.

python -m benchmarks.rents [--days 365] [--tccs 20000]
"""

import argparse
import csv
import random
import tempfile
import time
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pandas as pd

from benchmarks.imports import POINTS, REPEATS, command, show, write_prices


def write_portfolio(path: Path, count: int, last: date, rng: random.Random) -> None:
    with path.open("w") as sheet:
        sheet.write("holder,poi,pow,mw,start,end\n")
        for _ in range(count):
            poi, pow = rng.sample(range(POINTS), 2)
            sheet.write(
                f"P{rng.randrange(50)},GENERATOR___{poi},GENERATOR___{pow},{rng.randint(1, 50)},2019-01-01,{last}\n"
            )


def with_pandas(prices: Path, portfolio: Path) -> tuple[float, float]:
    """The seconds, without pandas' own import, and the total. It sums by point and month, and writes nothing."""
    started, column = time.perf_counter(), "Marginal Cost Congestion ($/MWHr)"
    table = pd.concat(pd.read_csv(path) for path in prices.iterdir())
    month = pd.to_datetime(table["Time Stamp"], format="%m/%d/%Y %H:%M").dt.month
    sums, held = table.groupby(["Name", month])[column].sum().unstack(), pd.read_csv(portfolio)
    total = ((sums.loc[held["poi"]].to_numpy() - sums.loc[held["pow"]].to_numpy()) * held[["mw"]].to_numpy()).sum()
    return time.perf_counter() - started, float(total)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--tccs", type=int, default=20_000)
    parser.add_argument("--folder", type=Path)
    options = parser.parse_args()
    last = date(2019, 1, 1) + timedelta(days=options.days - 1)
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        prices, portfolio, database, result = (
            folder / name for name in ("prices", "held.csv", "rents.db", "rents.csv")
        )
        if not database.exists():
            write_prices(prices, options.days, random.Random(1))
            write_portfolio(portfolio, options.tccs, last, random.Random(2))
            command(database, "import", "prices", prices)
            command(database, "import", "holdings", portfolio)
        words = "report", "rents", "--from", "2019-01-01", "--to", last, "--output", result
        runs = [(with_pandas(prices, portfolio), command(database, *words)) for _ in range(REPEATS)]
        show(f"{options.days} days of rent on {options.tccs:,} TCCs", [(theirs[0], ours) for theirs, ours in runs])
        with result.open() as file:
            print(f"total {sum(Decimal(row['amount']) for row in csv.DictReader(file))}; pandas {runs[0][0][1]:.2f}")


if __name__ == "__main__":
    main()
