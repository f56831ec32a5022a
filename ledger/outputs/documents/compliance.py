"""One workbook that accounts for a period: what was held, traded, corrected, disputed, posted and verified."""

from collections import Counter
from dataclasses import replace

from domain.core.calendar import DAY, Term
from ledger.outputs.workbook import workbook_of
from ledger.verifier.verification import Verification
from projections.querying import run_report
from projections.reporting import Query, Table, View


def compliance_workbook(view: View, period: Term, verification: Verification, checkpoint: str) -> bytes:
    in_period = Query(first=period.start, last=period.end)
    transfers = replace(run_report("transfers", view, in_period), name="Transfers")
    corrections = replace(run_report("corrections", view, in_period), name="Corrections")
    disputes = _disputes(view, period)
    as_at_its_end = Query(first=period.start, last=period.end, on=min(period.end + DAY, view.books.today))
    postings = replace(run_report("postings-due", view, as_at_its_end), name="Postings")
    posting_statuses = Counter(row["status"] for row in postings)
    about: dict[str, object] = {
        "Compliance report from": period.start,
        "To": period.end,
        "Ledger position": view.history.position,
        "Checkpoint": checkpoint,
        "Verification": verification.summary(),
        "Transfers": len({row["position"] for row in transfers}),
        "Corrections": len({row["position"] for row in corrections}),
        "Disputes": len(disputes),
        "Disputes open at the end": sum(row["status"] == "open" for row in disputes),
        "Postings due": len(postings),
        "Postings late or overdue": posting_statuses["late"] + posting_statuses["overdue"],
    }
    sheets = [_holdings(view, period), transfers, corrections, disputes, postings, _verdicts(view, verification)]
    return workbook_of(sheets, about, about_first=True)


def _holdings(view: View, period: Term) -> Table:
    """Give the rights that were valid on the first day and on the last, as the ledger now knows them."""
    opening = run_report("holdings", view, Query(on=period.start))
    closing = run_report("holdings", view, Query(on=period.end))
    rows = [("opening", period.start, *row) for row in opening.rows]
    rows += [("closing", period.end, *row) for row in closing.rows]
    return replace(opening, name="Holdings", columns=("balance", "day", *opening.columns), rows=rows)


def _disputes(view: View, period: Term) -> Table:
    """Give each dispute that was open at some time in the period, as it stood when the period ended."""
    table = run_report("disputes", view, Query(last=period.end))
    last_day = min(period.end, view.books.today)
    rows = []
    for dispute in table:
        resolved = dispute["resolved"] and dispute["resolved"].date()
        if resolved and resolved < period.start:
            continue
        if resolved is None or resolved > period.end:
            dispute |= {"status": "open", "resolved": None, "resolution": None}
        age_days = (min(resolved or last_day, last_day) - dispute["opened"].date()).days
        rows.append((*dispute.values(), age_days))
    return replace(table, name="Disputes", columns=(*table.columns, "age_days"), rows=rows)


def _verdicts(view: View, verification: Verification) -> Table:
    """The whole ledger is verified, because each event rests on all those before it. The worst verdicts come first."""
    found = (*verification.findings, *verification.irregular, *verification.unproven, *verification.proved)
    rows = [(each.verdict, each.position, each.check, each.detail) for each in found]
    return Table("Verification", ("verdict", "position", "check", "detail"), rows, view.history.position, view.hash)
