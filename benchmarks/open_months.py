"""Times everyday work on a ledger with many TCCs in months that are settled and not final, against start-up.

python -m benchmarks.open_months [--months 8] [--tccs 20000]
"""

import argparse
import csv
import json
import random
import tempfile
from datetime import date
from pathlib import Path
from typing import Any

from fastapi.testclient import TestClient

from benchmarks.imports import POINTS, REPEATS, clock, command, show, write_prices
from benchmarks.rents import write_portfolio
from domain.core.calendar import month_of, months_from
from ledger.application import Application
from ledger.web.app import create_app
from ledger.web.service import Service
from tccledger import Ledger

Action = dict[str, Any]
FIRST_DAY = date(2019, 1, 1)


def revenue(month: str, amount: int) -> Action:
    return {"action": "record_congestion_revenue", "month": month, "amount": amount, "shares": {"OWNER": 1}}


def build(folder: Path, database: Path, months: int, tccs: int) -> None:
    term = months_from(FIRST_DAY, months)
    write_prices(folder / "prices", term.day_count, random.Random(1))
    write_portfolio(folder / "held.csv", tccs, term.end, random.Random(2))
    with Ledger(str(database), create=True) as ledger:
        ledger.import_files("prices", folder / "prices")
        ledger.import_files("holdings", folder / "held.csv")
        owner = {"participant": "OWNER", "roles": ["transmission_owner"], "signed_statement": True}
        ledger.apply([{"action": "register_participant", **owner}])
        for month in (month_of(each.start) for each in term.months()):
            ledger.apply([revenue(month, 10**6), {"action": "settle_month", "month": month}])


def late_sale(portfolio: Path) -> Action:
    with portfolio.open() as sheet:
        held = next(csv.DictReader(sheet))
    terms = {"poi": held["poi"], "pow": held["pow"], "mw": 1, "start": held["start"], "primary_holder": True}
    return {"action": "transfer", "seller": held["holder"], "buyer": "OWNER", **terms}


def reposted_day() -> Action:
    points = [{"point": f"GENERATOR___{number}", "congestion": [number] * 24} for number in range(POINTS)]
    file = {"source": "reposted.csv", "digest": "0" * 64, "correct": "reposted"}
    return {"action": "record_prices", "day": str(FIRST_DAY), "decimals": 2, "points": points, **file}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--months", type=int, default=8)
    parser.add_argument("--tccs", type=int, default=20_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, database = Path(scratch), Path(scratch, "ledger.db")
        build(folder, database, options.months, options.tccs)
        start_up = min(command(database, "report", "participants")[0] for _ in range(REPEATS))

        def timed(work: str, verb: str, action: Action) -> None:
            (folder / "action.json").write_text(json.dumps([action]))
            show(work, [(start_up, command(database, verb, folder / "action.json"))])

        show("report stale", [(start_up, command(database, "report", "stale"))])
        timed("what-if of a late sale", "what-if", late_sale(folder / "held.csv"))
        timed("the late sale", "apply", late_sale(folder / "held.csv"))
        timed("catch_up after it", "apply", {"action": "catch_up"})
        with Application(str(database)) as app, TestClient(create_app(service := Service(app))) as client:
            _, token = service.tokens.create("operator", None, None, None)
            client.cookies["tccledger"] = service.sessions.begin_with_token(token)
            client.get("/").raise_for_status()
            timed("a month's revenue", "apply", {**revenue("2019-02", 1), "reason": "restated"})
            started = clock()
            client.get("/").raise_for_status()
            seconds = clock() - started
            print(f"the overview after that write: {seconds:.2f} s; ratio {seconds / start_up:.2f}")
        timed("a day's prices at every point", "apply", reposted_day())
        timed("catch_up after them", "apply", {"action": "catch_up"})


if __name__ == "__main__":
    main()
