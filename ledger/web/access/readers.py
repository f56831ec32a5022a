"""The ledger as of one position, as one role may read it."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from pydantic import PositiveInt

from domain.core.actions import Input
from domain.core.errors import Refused
from domain.core.values import Name
from domain.disputes.state import Disputes
from ledger.audit.explain import (
    STAFF,
    Cause,
    Explanation,
    Viewer,
    explain_bid,
    explain_event,
    explain_line,
    explain_tcc,
)
from ledger.disclosure.audience import Audience, Market
from ledger.disclosure.parts import ANOTHER, OWNER_MARK, as_chosen
from ledger.web.access.events import WITHHELD, ShownEvent, as_seen_by, correction_reason, in_full, listed_types
from ledger.web.access.identity import NotFound, permit
from ledger.web.access.wording import Censor
from ledger.web.recent import RecentTables
from projections.querying import page_of_bids, run_report, stream_report
from projections.registry import report_named, reports
from projections.reporting import Query, Report, RowStream, Table, View
from projections.reports.log import log_row, logged_positions
from projections.reports.months import priced_days

# Staff reports that are posted once these columns are gone: a round's percent is not announced (2000 edition, 9.1).
POSTED_WITHOUT = {"rounds": ("percent", "scale")}


class Subject(Input):
    """What to explain: a charge's line, a bid in its auction and round, a TCC or an event."""

    line: PositiveInt | None = None
    auction: Name | None = None
    round: Name | None = None
    bid: Name | None = None
    tcc: Name | None = None
    event: PositiveInt | None = None


class Reader:
    """An operator or an auditor, who reads everything."""

    def __init__(self, view: View, recent: RecentTables) -> None:
        self._view, self._recent = view, recent
        self.position, self.today = view.history.position, view.books.today

    def may_read(self, report: Report) -> bool:
        return True

    def reports(self) -> dict[str, Report]:
        return {name: each for name, each in reports().items() if self.may_read(each)}

    def report(self, name: str, query: Query) -> Table:
        return self._recent.get((self._view.hash, self.today, name, query), lambda: run_report(name, self._view, query))

    def stream(self, name: str, query: Query) -> Table | RowStream:
        """Give a report that is to be sent whole, without holding a long one in memory."""
        return stream_report(name, self._view, query)

    def page_of_bids(self, query: Query, offset: int, limit: int) -> tuple[Table, int] | None:
        return page_of_bids(self._view, query, offset, limit)

    def logged(self, query: Query) -> Sequence[int]:
        report_named("log").require_options(query)
        return logged_positions(self._view, query)

    def log(self, positions: Sequence[int]) -> Table:
        """Of ascending positions from `logged`, so that one page of a long log reads only its own events."""
        rows = list(map(log_row, self._view.history.events.read_at(positions)))
        return Table("log", report_named("log").columns, rows, self.position, self._view.hash)

    def event(self, position: int) -> ShownEvent:
        if not 1 <= position <= self.position:
            raise NotFound(f"there is no event {position}: the last is {self.position}")
        return in_full(self._view.history.record(position))

    def explain(self, subject: Subject) -> Explanation:
        return self._explain(subject, STAFF)

    def priced_months(self) -> Collection[str]:
        return priced_days(self._view).keys()

    def worded(self, message: str) -> str:
        return message

    def _explain(self, subject: Subject, whom: Viewer) -> Explanation:
        match subject.model_dump(exclude_none=True):
            case {"line": line, **others} if not others:
                return explain_line(self._view, line, whom)
            case {"auction": auction, "round": round, "bid": bid, **others} if not others:
                return explain_bid(self._view, auction, round, bid, whom)
            case {"tcc": tcc, **others} if not others:
                return explain_tcc(self._view, tcc, whom)
            case {"event": position, **others} if not others:
                return explain_event(self._view, position, whom)
        raise Refused("give one of line, tcc and event, or a bid with its auction and round")


class ParticipantReader(Reader):
    """Sees what is its own and what is posted (19.9.8)."""

    def __init__(self, view: View, recent: RecentTables, participant: str, nda: bool) -> None:
        super().__init__(view, recent)
        self.participant, self.nda = participant, nda
        self._audience = Audience(participant, nda, Market(view.books))

    @cached_property
    def censor(self) -> Censor:
        return Censor(self._view.books, self.participant)

    def may_read(self, report: Report) -> bool:
        # Where no column names a participant, nothing shows that a row is its own.
        by_audience = {"posted": True, "own": bool(report.parties), "network": self.nda}
        return by_audience.get(report.audience, report.name in ("log", *POSTED_WITHOUT))

    def report(self, name: str, query: Query) -> Table:
        declared = report_named(name)
        whom = "a participant with a non-disclosure agreement (19.9.8.3)" if declared.audience == "network" else "staff"
        permit(self.may_read(declared), f"the report {name} is only for {whom}")
        if name == "log":
            return self.log(self.logged(query))
        if declared.audience == "own":
            table = self._own_rows(declared, query)
        else:
            permit(not query.on or query.on <= self.today, f"what is posted on {query.on} cannot be read before then")
            table = super().report(name, query)
        return replace(table.without(*POSTED_WITHOUT.get(name, ())), hash=WITHHELD)

    def stream(self, name: str, query: Query) -> Table:
        return self.report(name, query)

    def page_of_bids(self, query: Query, offset: int, limit: int) -> None:
        """A participant's own bids are read whole."""

    def logged(self, query: Query) -> Sequence[int]:
        permit(query.actor is None, "only staff may read the log by actor")
        positions = set(super().logged(self._as_own(query)))
        for name in () if query.participant else listed_types(self.nda):
            if query.type in (None, name):
                positions.update(super().logged(query.model_copy(update={"type": name})))
        return sorted(positions)

    def log(self, positions: Sequence[int]) -> Table:
        columns, records = report_named("log").columns, self._view.history.events.read_at(positions)
        seen = (as_seen_by(self._audience, self.censor, each, with_data=False) for each in records)
        rows = [tuple(getattr(each, column) for column in columns) for each in seen if each]
        return Table("log", columns, rows, self.position, WITHHELD)

    def event(self, position: int) -> ShownEvent:
        if 1 <= position <= self.position and (
            seen := as_seen_by(self._audience, self.censor, self._view.history.record(position))
        ):
            return seen
        raise NotFound(f"there is no event {position} that {self.participant} may see")

    def explain(self, subject: Subject) -> Explanation:
        me, marked = self.participant, f"{subject.bid}{OWNER_MARK}{self.participant}"
        if subject.auction and subject.round and self._view.books.has_ref(subject.auction, subject.round, marked):
            subject = subject.model_copy(update={"bid": marked})
        found = self._explain(subject, Viewer(me, self.nda))
        records = list(self._view.history.events.read_at(sorted({*found.positions, *filter(None, [subject.event])})))
        reasons = {reason for each in records if (reason := correction_reason(each.event))}

        def worded(text: str) -> str:
            for reason in reasons:
                text = text.replace(f": {reason}", f": {WITHHELD}")
            return self.censor(text)

        seen = filter(None, (as_seen_by(self._audience, self.censor, each, with_data=False) for each in records))
        return replace(
            found,
            title=worded(found.title),
            lines=tuple(map(worded, found.lines)),
            details=tuple(map(worded, found.details)),
            causes=tuple(
                Cause(each.position, each.at, each.summary) for each in seen if each.position != subject.event
            ),
        )

    def worded(self, message: str) -> str:
        return self.censor(message)

    def _as_own(self, query: Query) -> Query:
        permit(query.participant in (None, self.participant), f"this token reads only the data of {self.participant}")
        return query.model_copy(update={"participant": self.participant})

    def _own_disputes(self, names: str) -> str:
        """A notice says that a dispute is behind it, but a dispute's name is its opener's own."""
        disputes = self._view.books[Disputes].by_name
        own = {name for name, each in disputes.items() if each.opened.participant == self.participant}
        return "; ".join(as_chosen(name, self.participant) if name in own else WITHHELD for name in names.split("; "))

    def _own_rows(self, declared: Report, query: Query) -> Table:
        table, me = super().report(declared.name, self._as_own(query)), self.participant
        parties = [index for index, column in enumerate(table.columns) if column in declared.parties]
        chosen = [index for index, column in enumerate(table.columns) if column in ("bid", "dispute")]

        def masked(row: tuple[Any, ...]) -> tuple[Any, ...]:
            cells = {index: ANOTHER for index in parties if row[index] not in (None, me)}
            if declared.name == "correction-notices":
                reason, dispute = table.columns.index("reason"), table.columns.index("dispute")
                cells |= {reason: self.censor(row[reason]), dispute: row[dispute] and self._own_disputes(row[dispute])}
            else:
                cells |= {index: as_chosen(row[index], me) for index in chosen if row[index]}
            return tuple(cells.get(index, cell) for index, cell in enumerate(row))

        return replace(table, rows=[masked(row) for row in table.rows if any(row[index] == me for index in parties)])
