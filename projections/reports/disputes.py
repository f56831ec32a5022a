"""Disputes and their outcomes, the notices of corrections, and what a correction has yet to reach."""

from domain.core.calendar import midnight
from domain.core.money import tidy
from domain.core.staleness import open_decisions, stale_among
from domain.disputes.events import CorrectionNoticeIssued
from domain.disputes.state import Disputes
from projections.reporting import Query, Report, Rows, View


@Report(
    "dispute auction tcc participant opened reason status resolved resolution month details attachments", audience="own"
)
def disputes(view: View, query: Query) -> Rows:
    """Every dispute: open, upheld or denied (19.9.6). Each attachment is a file's name and SHA-256 digest."""
    for name, each in view.books[Disputes].by_name.items():
        opened = each.opened
        resolved = each.resolved
        steps = [opened, resolved] if resolved else [opened]
        details = "\n\n".join(step.details for step in steps if step.details)
        attachments = "; ".join(f"{file.name} {file.digest}" for step in steps for file in step.attachments)
        outcome = (resolved.outcome, each.resolved_at, resolved.reason) if resolved else ("open", None, None)
        case = (name, opened.auction, opened.tcc, opened.participant, each.opened_at, opened.reason)
        yield *case, *outcome, opened.month, details or None, attachments or None


@Report(
    "position issued participant subject reason dispute kind before after change tcc poi pow start end hours",
    audience="own",
)
def correction_notices(view: View, query: Query) -> Rows:
    """What each participant was told of each correction, a row for each kind of charge. Rows of MW are `holding_mw`."""
    for record in view.books.records(CorrectionNoticeIssued, participant=query.participant):
        notice = record.event
        dispute = "; ".join(notice.disputes) or None
        heading = (record.position, record.at, notice.participant, notice.subject, notice.reason, dispute)
        for amount in notice.amounts:
            yield *heading, amount.kind, amount.before, amount.after, amount.after - amount.before, *[None] * 6
        for held in notice.holdings:
            mw = (held.before_mw, held.after_mw, tidy(held.after_mw - held.before_mw))
            yield *heading, "holding_mw", *mw, held.tcc, held.poi, held.pow, held.start, held.end, held.hours


@Report("kind subject cause remedy", audience="staff", takes="on")
def stale(view: View, query: Query) -> Rows:
    """What has not caught up with its inputs, and so cannot become final. Use catch_up, or else let_stand.

    With --on, deadlines are overdue as of that day."""
    books = view.books.as_of(view.books.position)
    if query.on:
        books.at = midnight(query.on)
    for each in stale_among(open_decisions(books)):
        derivation, value, _ = each.decision
        yield derivation.kind, value.subject, each.cause(books), derivation.remedy
