"""An invoice of Congestion Rents, to reconcile with the ledger."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal, localcontext
from pathlib import Path
from typing import NamedTuple

from domain.core.errors import Refused
from domain.core.money import EXACT
from ledger.inputs.columns import PARTY, POI, POW
from ledger.inputs.options import ImportOptions
from ledger.inputs.problems import Problems
from ledger.inputs.qualifiers.measures import DOLLARS
from ledger.inputs.qualifiers.statements import Origin
from ledger.inputs.qualifiers.vocabulary import Aspect
from ledger.inputs.tables.headings import Column
from ledger.inputs.tables.table import Table, read_table
from ledger.inputs.uploads import Upload, tables_in

IN_FORCE = {**DOLLARS, Aspect.STATUS: ("in force",), Aspect.UNKNOWN: ("total",)}
PARTICIPANT = Column("participant", "text", f"{PARTY}, primary holder, holder", option="--participant")
MONTH = Column("month", "month", "billing month, billing period, invoice month, period", option="--month")
COLUMNS = (
    replace(POI, optional=True),
    replace(POW, optional=True),
    Column("amount", "number", "invoiced, invoice amount, amount usd, congestion rent, rent", IN_FORCE, adds_up=True),
    Column("tcc", "text", "tcc id, tcc no, tcc number, contract, contract id, contract number", optional=True),
)


class InvoiceLine(NamedTuple):
    participant: str
    month: str
    amount: Decimal
    poi: str | None = None
    pow: str | None = None
    tcc: str | None = None


def read_invoice(
    file: Path | Upload,
    options: ImportOptions | None = None,
    tell: Callable[[str], None] = lambda note: None,
    participant: str | None = None,
    month: str | None = None,
) -> list[InvoiceLine]:
    """`tell` hears of the rows that were left out, such as totals. The last two stand in for absent columns."""
    columns = replace(PARTICIPANT, optional=bool(participant)), replace(MONTH, optional=bool(month)), *COLUMNS
    lines = []
    problems = Problems()
    for upload in tables_in(file, []):
        with problems.gathering(), localcontext(EXACT):
            table = read_table(upload, columns, options or ImportOptions())
            _require_signed_amounts(table)
            for _, row in table.records():
                row.setdefault("participant", participant)
                row["month"] = f"{row['month']:%Y-%m}" if "month" in row else month
                lines.append(InvoiceLine(**row))
            for note in table.notes():
                tell(note)
    problems.refuse_if_any()
    return lines


def _require_signed_amounts(table: Table) -> None:
    """A column of debits and credits beside amounts that have no sign is where their sign went."""
    signs = [each for each in table.statements if each.aspect is Aspect.SIGN and each.origin is Origin.CELL]
    debits = [each for each in signs if each.meaning == "a debit"]
    if debits and min(table.meanings["amount"].values()) >= 0:
        raise Refused(f"{debits[0].quotation} means a debit, but no amount is negative; write charges as negative")
