"""Statements and notices, made from the reports that their reader may see."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from domain.core.calendar import month_term
from domain.core.errors import require, unknown
from ledger.documents.document import SIGN_REMARK, Document, Section, listing, summary_by_kind
from projections.reporting import Query, Table

ReadReport = Callable[[str, Query], Table]
NO_CENTS = Decimal("0.00")


def statement(read: ReadReport, query: Query) -> Document:
    """A participant's --month: the balance brought forward, its charges and payments, and the balance carried."""
    require(query.month, "give the statement's --month")
    table = read("statement", query)
    rows: list[dict[str, Any]] = list(table)
    opening = sum((row["balance"] for row in rows if row["item"] == "brought_forward"), NO_CENTS)
    lines = [row for row in rows if row["item"] != "brought_forward"]
    closing = opening + sum(row["amount"] for row in lines)
    summary = Section(
        heading="Summary",
        columns=("Item", "Lines", "Amount"),
        rows=[
            ("Balance brought forward", None, opening),
            *summary_by_kind((row["item"], row["amount"]) for row in lines),
        ],
        total=("Balance carried forward", None, closing),
    )
    details = replace(table, rows=[tuple(row.values()) for row in lines])
    columns = "line date item auction round tcc quantity price amount balance status"
    return Document(
        title="Statement",
        facts={
            "Participant": query.participant,
            "Month": f"{month_term(query.month or '').start:%B %Y}",
            "You owe the ISO" if closing < 0 else "The ISO owes you": abs(closing),
        },
        sections=[summary, listing("Lines", details, columns, totals="amount")],
        remarks=[SIGN_REMARK, "A provisional line may still be corrected, by a further line."],
        position=table.position,
        hash=table.hash,
    )


def award_notice(read: ReadReport, query: Query) -> Document:
    """A participant's latest award notice for an --auction (19.9.6)."""
    require(query.auction, "give the notice's --auction")
    table = read("award-notice", query)
    rows: list[dict[str, Any]] = list(table)
    require(
        rows,
        f"{query.participant} has no award notice for {query.auction}; notices go out when an auction closes",
        "missing_data",
    )
    notice = rows[0]
    by_kind = summary_by_kind((row["kind"], row["amount"]) for row in rows if row["kind"])
    total = sum((row["amount"] for row in rows), NO_CENTS)
    return Document(
        title="Award notice",
        facts={
            "Participant": query.participant,
            "Auction": query.auction,
            "Version": notice["version"],
            "Issued": notice["issued"],
            "Disputes may open until": notice["disputes_until"],
            "Status": notice["status"],
        },
        sections=[
            Section("Summary", ("Item", "Lines", "Amount"), list(by_kind), total=("Total", None, total)),
            listing("Awards and charges", table, "round kind tcc poi pow start end mw price amount", totals="amount"),
        ],
        remarks=[SIGN_REMARK, "A price is dollars a MW for the whole term."],
        position=table.position,
        hash=table.hash,
    )


LETTERS: dict[str, Callable[[ReadReport, Query], Document]] = {
    "statement": statement,
    "award-notice": award_notice,
}


def letter(name: str, read: ReadReport, query: Query) -> Document:
    if name not in LETTERS:
        raise unknown("document", name, LETTERS)
    require(query.participant, "give the --participant that the document is for")
    return LETTERS[name](read, query)
