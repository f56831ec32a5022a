"""A fixture is a folder: a scenario, the ledger that one release made of it, and that release's reports."""

import csv
import gzip
import json
from dataclasses import dataclass
from pathlib import Path

import yaml

from ledger.outputs.tables import plain

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Fixture:
    name: str

    @property
    def folder(self):
        return HERE / self.name

    @property
    def scenario(self):
        return self.folder / "scenario.yaml"

    @property
    def export(self):
        return self.folder / "ledger.jsonl"

    @property
    def database(self):
        return self.folder / "ledger.db.gz"

    @property
    def reports(self):
        return self.folder / "reports"

    def copy_database(self, target):
        target.write_bytes(gzip.decompress(self.database.read_bytes()))

    def lines(self):
        return [json.loads(line) for line in self.export.read_bytes().splitlines()]

    def queries(self):
        return yaml.safe_load((self.folder / "queries.yaml").read_text(encoding="utf-8"))

    def read(self, ledger, key):
        """The rows that the ledger gives today for a key of `queries`, as text."""
        rows = ledger.report(report_of(key), **self.queries()[key])
        return [{column: plain(cell) for column, cell in row.items()} for row in rows]

    def expected(self, key):
        with (self.reports / f"{key}.csv").open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))


def report_of(key):
    return key.partition(".")[0]


def fixtures():
    return [Fixture(path.parent.name) for path in sorted(HERE.glob("*/ledger.jsonl"))]
