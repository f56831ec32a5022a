"""An invoice of Congestion Rents, to reconcile with the ledger."""

from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ledger.files.options import ImportOptions
from ledger.files.positions import PARTY, POI, POW
from ledger.files.problems import Problems
from ledger.files.tables.headings import Column
from ledger.files.tables.table import read_table
from ledger.files.uploads import Upload, tables_in

COLUMNS = (
    Column("participant", "text", f"{PARTY}, primary holder, holder"),
    Column("month", "month", "billing month, billing period, invoice month, period"),
    POI,
    POW,
    Column("amount", "number", "invoiced, invoice amount, amount usd, congestion rent, rent"),
)


class InvoiceLine(NamedTuple):
    participant: str
    month: str
    poi: str
    pow: str
    amount: Decimal


def read_invoice(
    file: Path | Upload, options: ImportOptions | None = None, tell: Callable[[str], None] = lambda note: None
) -> list[InvoiceLine]:
    """`tell` hears of the rows that were left out, such as totals."""
    lines, problems = [], Problems()
    for upload in tables_in(file, []):
        with problems.gathering():
            table = read_table(upload, COLUMNS, options or ImportOptions())
            for _, row in table.records():
                row["month"] = f"{row['month']:%Y-%m}"
                lines.append(InvoiceLine(**row))
            for note in table.grid.notes:
                tell(note)
    problems.refuse_if_any()
    return lines
