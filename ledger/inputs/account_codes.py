"""A table that gives each of the ledger's accounts a code in the user's own general ledger."""

from pathlib import Path
from typing import NamedTuple

from ledger.inputs.options import ImportOptions
from ledger.inputs.tables.headings import Column
from ledger.inputs.tables.table import read_table
from ledger.inputs.uploads import Upload, tables_in

COLUMNS = (
    Column("account", "text", "ledger account"),
    Column("kind", "keyword", "kind of charge", optional=True),
    Column("code", "text", "account code, gl code, gl account"),
)


class AccountCode(NamedTuple):
    account: str
    """A `*` in it stands for any text."""
    code: str
    kind: str | None = None


def read_account_codes(file: Path | Upload, options: ImportOptions) -> list[AccountCode]:
    tables = (read_table(upload, COLUMNS, options) for upload in tables_in(file, []))
    return [AccountCode(**row) for table in tables for _, row in table.records()]
