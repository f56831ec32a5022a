"""What needs doing, for whoever is looking."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from domain.core.calendar import month_term
from domain.core.errors import counted
from ledger.web.console.pages.proposals import waits_for_user
from ledger.web.console.screens import Screen
from ledger.web.console.steps import StepLink, Steps, auction_steps, month_steps, stale_steps
from ledger.web.console.words import month_name, sentence, when

SOON = timedelta(days=2)
DEADLINES_AHEAD = timedelta(days=14)
MOST_OF_A_KIND = 4


class Task(NamedTuple):
    kind: str
    subject: str
    url: str
    detail: str
    step: StepLink | None = None
    is_urgent: bool = False
    other_step: StepLink | None = None


def tasks(screen: Screen) -> list[Task]:
    """The urgent come first. A long run of one kind is cut short, with a link to the rest."""
    kinds = {"/proposals": _approvals, "/disputes": _disputes, "/auctions": _auctions, "/reports/deadlines": _deadlines}
    if screen.staff:
        kinds |= {"/reports/stale": _stale, "/months": _months}
    found = []
    for path, kind in kinds.items():
        of_kind = sorted(kind(screen), key=lambda task: not task.is_urgent)
        found += of_kind[:MOST_OF_A_KIND]
        if rest := of_kind[MOST_OF_A_KIND:]:
            found.append(Task(rest[0].kind, f"{len(rest):,} more", screen.url(path), "", None, rest[0].is_urgent))
    return sorted(found, key=lambda task: not task.is_urgent)


def _next(steps: Steps) -> StepLink | None:
    return next((step for step in steps if step.is_next), None)


def _approvals(screen: Screen) -> Iterator[Task]:
    for row in screen.report("proposals").only("status", "waiting"):
        url, is_theirs = screen.url("/proposal", name=row["proposal"]), waits_for_user(screen, row)
        detail = row["reason"] if is_theirs else f"Waiting for another to answer: {row['reason']}"
        yield Task("Approval", row["proposal"], url, detail, StepLink("Review", url) if is_theirs else None, is_theirs)


def _disputes(screen: Screen) -> Iterator[Task]:
    auctions = screen.reader.auctions()
    for row in screen.report("disputes").only("status", "open"):
        subject = row["auction"] or row["tcc"] or month_name(row["month"])
        detail = f"{row['participant']} has disputed {subject} since {row['opened']:%Y-%m-%d}."
        until = auctions[row["auction"]].disputes_until if row["auction"] else None
        if until:
            detail += f" {_period(screen, until)}, and the auction cannot be final until this is resolved."
        url = screen.url("/dispute", name=row["dispute"])
        is_near = until is not None and until - screen.reader.now < SOON
        yield Task("Dispute", row["dispute"], url, detail, StepLink("Review", url), screen.staff and is_near)


def _period(screen: Screen, until: datetime) -> str:
    return f"The dispute period {'ended' if until < screen.reader.now else 'ends'} {when(until)}"


def _auctions(screen: Screen) -> Iterator[Task]:
    for auction in reversed(screen.reader.auctions().values()):
        url, step = screen.url("/auction", name=auction.name), _next(auction_steps(screen, auction))
        if auction.status == "open":
            rounds = counted(len(auction.open_rounds), "round")
            yield Task("Auction", auction.name, url, f"Bids are open in {rounds}.", step)
        elif auction.status == "cleared" and screen.staff:
            yield Task("Auction", auction.name, url, "Every round has cleared, and award notices are to go out.", step)
        elif (until := auction.disputes_until) and not auction.final and (screen.staff or screen.reader.now <= until):
            is_last_chance = not screen.staff and until - screen.reader.now < SOON
            yield Task("Auction", auction.name, url, f"{_period(screen, until)}.", step, is_last_chance)


def _deadlines(screen: Screen) -> Iterator[Task]:
    today, url = screen.reader.today, screen.url("/reports/deadlines")
    for row in screen.report("deadlines"):
        day: date = row["date"]
        if day <= today + DEADLINES_AHEAD:
            whose = f" of {row['participant']}" if screen.staff and row["participant"] else ""
            detail = f"{'Was due' if day < today else 'Due'} {day}: {row['deadline']}."
            yield Task("Deadline", f"{row['subject']}{whose}", url, detail, is_urgent=day <= today + SOON)


def _stale(screen: Screen) -> Iterator[Task]:
    for row in screen.report("stale"):
        steps = stale_steps(screen, row["kind"], row["subject"])
        other = next((step for step in steps if not step.is_next), None)
        subject = f"The {row['kind']} of {row['subject']}"
        yield Task("Stale", subject, screen.url("/reports/stale"), sentence(row["cause"]), _next(steps), True, other)


def _months(screen: Screen) -> Iterator[Task]:
    """A month that has changed since it was settled is among the stale."""
    for row in screen.report("months"):
        month, status, priced = row["month"], row["status"], row["priced_days"]
        if status in ("unsettled", "settled") and month_term(month).end < screen.reader.today:
            prices = f"{priced} of its {row['days']} days have prices" if priced else "it has no prices yet"
            detail = f"Not settled, and {prices}." if status == "unsettled" else "Settled, and not yet final."
            steps = month_steps(screen, month, status, priced > 0)
            step = _next(steps) or next(iter(steps), None) if status == "unsettled" else _next(steps)
            yield Task("Month", month_name(month), screen.url("/month", month=month), detail, step)
