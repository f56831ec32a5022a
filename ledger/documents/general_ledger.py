"""The journal under the user's own account codes, for a general ledger to import."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import cache

from domain.core.errors import require, require_none, unknown
from domain.registry import RULES
from ledger.files.account_codes import AccountCode
from projections.reporting import Query, Table, View
from projections.reports.accounts import statement_months
from projections.reports.books import debited_and_credited

COLUMNS = ("line", "date", "month", "code", "debit", "credit", "account", "kind", "description")


def general_ledger(view: View, codes: Sequence[AccountCode], query: Query) -> Table:
    """Give both sides of each line on a month's statements, or between two dates. Every account needs a code."""
    require(not (query.month and (query.first or query.last)), "give either --month, or --from and --to")
    for each in codes:
        if each.kind and each.kind not in RULES.charge_kinds:
            raise unknown("kind of charge", each.kind, RULES.charge_kinds)

    @cache
    def code_of(account: str, kind: str) -> str | None:
        return next((each.code for each in codes if _covers(each, account, kind)), None)

    statement_month = statement_months(view)
    first, last = query.dates()
    rows = []
    uncoded: dict[tuple[str, str], None] = {}
    for charge in view.books.charges():
        posting = charge.posting
        month = statement_month(charge)
        if query.month not in (None, month) or not first <= charge.date <= last:
            continue
        about = (posting.participant, posting.kind, posting.auction, posting.round, posting.month, posting.tcc)
        description = " ".join(filter(None, about))
        amount = abs(posting.amount)
        debited, credited = debited_and_credited(posting)
        for account, debit, credit in ((debited, amount, None), (credited, None, amount)):
            code = code_of(account, posting.kind)
            if code is None:
                uncoded[account, posting.kind] = None
            rows.append((charge.line, charge.date, month, code, debit, credit, account, posting.kind, description))
    require_none(
        (f"no row gives a code for the account {account} ({kind})" for account, kind in uncoded), "missing_data"
    )
    return Table("general-ledger", COLUMNS, rows, view.history.position, view.hash, totals=("debit", "credit"))


def _covers(row: AccountCode, account: str, kind: str) -> bool:
    named = row.account == account or fnmatchcase(account, row.account.replace("[", "[[]"))
    return named and row.kind in (None, kind)
