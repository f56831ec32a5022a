"""Record a fixture from its scenario, and pin the names that are new: python -m tests.compatibility.record [NAME]"""

import argparse
import csv
import gzip
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from ledger.application import Application
from ledger.audit.backup import export_lines
from ledger.audit.verify import verify
from tccledger import Ledger
from tests.compatibility.fixtures import Fixture, report_of
from tests.compatibility.pins import PINS

# Sentences that a report composes, whose wording may change.
WORDING = {"bids": {"reason"}, "deadlines": {"deadline"}, "log": {"summary"}, "stale": {"cause"}}


def record(fixture, scratch):
    """Nothing is written until the whole scenario has run and been verified."""
    location = scratch / "ledger.db"
    with Ledger(location, create=True, actor="operator") as ledger:
        ledger.apply(fixture.scenario)
        tables = {key: fixture.read(ledger, key) for key in fixture.queries()}
    if empty := [key for key, rows in tables.items() if not rows]:
        raise SystemExit(f"An empty report would prove nothing: {', '.join(empty)}")
    with Application(str(location)) as application:
        if findings := verify(application).findings:
            raise SystemExit("\n".join(map(str, findings)))
        fixture.export.write_bytes(b"".join(export_lines(application, application.store.head())))
    with closing(sqlite3.connect(location)) as connection:
        connection.executescript("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)")
    fixture.database.write_bytes(gzip.compress(location.read_bytes(), mtime=0))
    write_reports(fixture, tables)


def write_reports(fixture, tables):
    shutil.rmtree(fixture.reports, ignore_errors=True)
    fixture.reports.mkdir()
    for key, rows in tables.items():
        columns = [column for column in rows[0] if column not in WORDING.get(report_of(key), ())]
        with (fixture.reports / f"{key}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", nargs="?", help="a folder of tests/compatibility, with scenario.yaml and queries.yaml")
    parser.add_argument("--unreleased", action="store_true", help="start afresh: only for what no release has had")
    options = parser.parse_args()
    if options.name:
        fixture = Fixture(options.name)
        if fixture.export.exists() and not options.unreleased:
            parser.error(f"{fixture.name} is already recorded; leave it as it is, and add a folder")
        with TemporaryDirectory() as scratch:
            record(fixture, Path(scratch))
    for pins in PINS:
        pins.write(pins.today() | (set() if options.unreleased else pins.pinned()))


if __name__ == "__main__":
    main()
