"""The journal under the user's own account codes, for a general ledger to import."""

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from functools import cache

from domain.core.books import Books
from domain.core.errors import require, require_none, unknown
from domain.participants.spelling import as_registered
from domain.participants.state import Participants
from domain.registry import RULES
from ledger.inputs.account_codes import AccountCode
from projections.reporting import Query, Table, View
from projections.reports.accounts import statement_months
from projections.reports.books import debited_and_credited

COLUMNS = ("line", "date", "month", "code", "debit", "credit", "account", "kind", "description")


def general_ledger(view: View, codes: Sequence[AccountCode], query: Query, tell: Callable[[str], None]) -> Table:
    """Give both sides of each line on a month's statements, or between two dates. Every account needs a code."""
    require(not (query.month and (query.first or query.last)), "give either --month, or --from and --to")
    for each in codes:
        if each.kind and each.kind not in RULES.charge_kinds:
            raise unknown("kind of charge", each.kind, RULES.charge_kinds)
    codes = _spelt_as_in_the_ledger(view.books, codes, tell)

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


def _spelt_as_in_the_ledger(
    books: Books, codes: Sequence[AccountCode], tell: Callable[[str], None]
) -> list[AccountCode]:
    """A row that fits nothing may be misspelt, and then its account would take the code of a later row."""
    accounts = {name for charge in books.charges() for name in debited_and_credited(charge.posting)}
    accounts.update(books[Participants].registered)
    by_small_letters = {account.casefold(): account for account in accounts}
    rows = []
    for row in codes:
        name = as_registered(books, row.account)
        if name not in accounts:
            name = by_small_letters.get(name.casefold(), name)
        if name != "*" and not any(_names(name, account) for account in accounts):
            tell(f"the code {row.code} is for {row.account}, which fits no account in the ledger")
        rows.append(row._replace(account=name))
    return rows


def _covers(row: AccountCode, account: str, kind: str) -> bool:
    return _names(row.account, account) and row.kind in (None, kind)


def _names(pattern: str, account: str) -> bool:
    if "*" not in pattern:
        return pattern == account
    return fnmatchcase(account.casefold(), pattern.casefold().replace("[", "[[]"))
