"""Statements and notices, made from the reports that their reader may see."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from domain.core.calendar import month_term
from domain.core.errors import look_up, require
from domain.core.money import NO_CENTS
from ledger.outputs.documents.document import SIGN_REMARK, Document, Section, in_words, listing
from projections.reporting import Query, Row, Table

ReadReport = Callable[[str, Query], Table]


def statement(read: ReadReport, query: Query) -> Document:
    """A participant's --month: the balance brought forward, its charges and payments, and the balance carried."""
    require(query.month, "give the statement's --month")
    table = read("statement", query)
    opening = sum(table.only("item", "brought_forward").cells("balance"), NO_CENTS)
    lines = [row for row in table if row["item"] != "brought_forward"]
    closing = opening + sum(row["amount"] for row in lines)
    summary = Section(
        heading="Summary",
        columns=("Item", "Lines", "Amount"),
        rows=[("Balance brought forward", None, opening), *_by_kind(lines, "item", "amount")],
        total=("Balance carried forward", None, closing),
    )
    columns = "line date item auction round tcc quantity price amount balance status"
    return Document(
        title="Statement",
        facts={
            "Participant": query.participant,
            "Month": f"{month_term(query.month or '').start:%B %Y}",
            "You owe the ISO" if closing < 0 else "The ISO owes you": abs(closing),
        },
        sections=[summary, listing("Lines", lines, columns, totals="amount")],
        remarks=[SIGN_REMARK, "A provisional line may still be corrected, by a further line."],
        position=table.position,
        hash=table.hash,
    )


def award_notice(read: ReadReport, query: Query) -> Document:
    """A participant's latest award notice for an --auction (19.9.6)."""
    require(query.auction, "give the notice's --auction")
    table = read("award-notice", query)
    rows = list(table)
    problem = f"{query.participant} has no award notice for {query.auction}; notices go out when an auction closes"
    require(rows, problem, "missing_data")
    notice = rows[0]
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
            _summary(rows, "amount"),
            listing("Awards and charges", rows, "round kind tcc poi pow start end mw price amount", totals="amount"),
        ],
        remarks=[SIGN_REMARK, "A price is dollars a MW for the whole term."],
        position=table.position,
        hash=table.hash,
    )


def correction_notice(read: ReadReport, query: Query) -> Document:
    """Every correction that a participant was told of, or those of one --month or --auction."""
    require(not (query.month and query.auction), "give either --month or --auction")
    table = read("correction-notices", Query(participant=query.participant))
    subject = f"month {query.month}" if query.month else f"auction {query.auction}" if query.auction else None
    rows = [row for row in table if subject in (None, row["subject"])]
    about = f" about {subject}" if subject else ""
    require(rows, f"{query.participant} has had no notice of a correction{about}", "missing_data")
    dollars = [row for row in rows if row["kind"] != "holding_mw"]
    holdings = [row for row in rows if row["kind"] == "holding_mw"]
    notices = list({row["position"]: row for row in rows}.values())
    sections = [
        _summary(dollars, "change"),
        listing("Corrections", notices, "position issued subject reason dispute"),
        listing("Amounts", dollars, "position kind before after change", totals="change"),
        listing("MW", holdings, "position tcc poi pow start end before after change"),
    ]
    return Document(
        title="Notice of correction",
        facts={"Participant": query.participant, "About": subject or "every correction"},
        sections=[section for section in sections if section.rows],
        remarks=[SIGN_REMARK],
        position=table.position,
        hash=table.hash,
    )


def _summary(rows: Sequence[dict[str, Any]], column: str) -> Section:
    total = "Total", None, sum((row[column] for row in rows), NO_CENTS)
    return Section("Summary", ("Item", "Lines", in_words(column)), _by_kind(rows, "kind", column), total)


def _by_kind(rows: Sequence[dict[str, Any]], kind: str, column: str) -> list[Row]:
    by_kind: defaultdict[str, list[Decimal]] = defaultdict(list)
    for row in rows:
        by_kind[row[kind]].append(row[column])
    return [(in_words(name), len(amounts), sum(amounts, NO_CENTS)) for name, amounts in by_kind.items() if name]


LETTERS: dict[str, Callable[[ReadReport, Query], Document]] = {
    "statement": statement,
    "award-notice": award_notice,
    "correction-notice": correction_notice,
}


def letter(name: str, read: ReadReport, query: Query) -> Document:
    write = look_up("document", name, LETTERS)
    require(query.participant, "give the --participant that the document is for")
    return write(read, query)
