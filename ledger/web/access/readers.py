"""The ledger as of one position, as one role may read it."""

from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date, datetime

from pydantic import PositiveInt

from domain.auctions.events import RoundCleared, RoundPriced
from domain.auctions.state import Auctions
from domain.controls.state import Controls
from domain.core.actions import Input
from domain.core.errors import Refused
from domain.core.events import Event, Record
from domain.core.values import Name
from domain.network.events import NetworkLoaded
from domain.network.state import NetworkPoints, Points
from domain.network.study import network_on
from domain.participants.spelling import as_registered
from ledger.audit.explain import (
    STAFF,
    Explanation,
    Viewer,
    explain_bid,
    explain_event,
    explain_line,
    explain_tcc,
)
from ledger.web.access.auctions import AuctionStage, stage_of
from ledger.web.access.events import ShownEvent, in_full
from ledger.web.access.identity import NotFound
from ledger.web.access.market_days import position_at_end_of
from ledger.web.access.sealed import SealedBids
from ledger.web.recent import RecentTables
from ledger.write.batch import Batch
from ledger.write.preview import Preview, preview
from projections.querying import page_of_bids, require_known_names, run_report, stream_report
from projections.registry import report_named, reports
from projections.reporting import Query, Report, RowStream, Table, View
from projections.reports.log import log_row, logged_positions
from projections.reports.months import priced_days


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

    def __init__(self, view: View, recent: RecentTables, sealed: SealedBids) -> None:
        self._view, self._recent, self.sealed = view, recent, sealed
        self.position, self.today, self.now = view.history.position, view.books.today, view.books.now
        self.hash = view.hash

    def may_read(self, report: Report) -> bool:
        return True

    def reports(self) -> dict[str, Report]:
        return {name: each for name, each in reports().items() if self.may_read(each)}

    def report(self, name: str, query: Query) -> Table:
        key = self._view.hash, self.today, name, query
        table = self._recent.get(key, lambda: run_report(name, self._view, query))
        self._note_sealed_bids(name, query)
        return table

    def stream(self, name: str, query: Query) -> Table | RowStream:
        """Give a report that is to be sent whole, without holding a long one in memory."""
        self._note_sealed_bids(name, query)
        return stream_report(name, self._view, query)

    def page_of_bids(self, query: Query, offset: int, limit: int) -> tuple[Table, int] | None:
        self._note_sealed_bids("bids", query)
        return page_of_bids(self._view, query, offset, limit)

    def logged(self, query: Query) -> Sequence[int]:
        report_named("log").require_options(query)
        return logged_positions(self._view, self._respelt(query))

    def log(self, positions: Sequence[int], veiled: bool = False) -> Table:
        """Give the rows of ascending positions from `logged`. A veiled log says nothing of what is in a sealed bid."""
        records = self._view.history.events.read_at(positions)
        if veiled:
            return self.log_of(records)
        self.sealed.note_events("the log", positions)
        return Table("log", report_named("log").columns, list(map(log_row, records)), self.position, self._view.hash)

    def log_of(self, records: Iterable[Record[Event]]) -> Table:
        """Give a veiled log of events, which need not be stored."""
        columns, rows = report_named("log").columns, []
        for record in records:
            row = dict(zip(columns, log_row(record), strict=True))
            if summary := self.sealed.veiled(record):
                row |= {"summary": summary, "actor": None, "type": None}
            rows.append(tuple(row.values()))
        return Table("log", columns, rows, self.position, self._view.hash)

    def event(self, position: int) -> ShownEvent:
        if not 1 <= position <= self.position:
            raise NotFound(f"there is no event {position}: the last is {self.position}")
        record = self._view.history.record(position)
        self.sealed.note_event(record)
        return in_full(record)

    def explain(self, subject: Subject) -> Explanation:
        found = self._explain(subject, STAFF)
        if subject.auction and subject.round:
            self.sealed.note([(subject.auction, subject.round)], f"the bid {subject.bid}")
        if subject.event:
            self.sealed.note_event(self._view.history.record(subject.event))
        self.sealed.note_events("an explanation", found.positions)
        return found

    def preview(self, batch: Batch, mw: bool = True) -> Preview:
        """This leaves the batch in the reader's books. A trial clearing shows what the bids would win."""
        foreseen = preview(self._view, batch, mw)
        results = (each.event for each in foreseen.records if isinstance(each.event, RoundPriced))
        self.sealed.note(((each.auction, each.round) for each in results), "a preview of the results")
        return foreseen

    def times_of(self, position: int) -> tuple[datetime, datetime | None] | None:
        """Give when an event happened and when it was recorded, if the reader may know."""
        if not 1 <= position <= self.position:
            return None
        record = self._view.history.record(position)
        return record.at, record.recorded_at

    def position_at_end_of(self, day: date) -> int:
        return position_at_end_of(day, self._view.history)

    def controls(self) -> dict[str, bool]:
        controls = self._view.books[Controls]
        return {"second_approver": controls.second_approver, "buyer_confirms": controls.buyer_confirms}

    def auctions(self) -> dict[str, AuctionStage]:
        return {name: stage_of(each) for name, each in self._view.books[Auctions].by_name.items()}

    def rounds_with_bid(self, bid: str) -> list[tuple[str, str]]:
        """This says nothing of the bid's terms."""
        rounds = ((name, round) for name, each in self._view.books[Auctions].by_name.items() for round in each.rounds)
        return [each for each in rounds if self._view.books.has_ref(*each, bid)]

    def network_names(self) -> list[str]:
        return sorted(self._view.books[NetworkPoints].by_network)

    def networks_of(self, auction: str, round: str) -> Callable[[date], NetworkLoaded] | None:
        """Give the network that the round was cleared on for each day, if it was cleared here."""
        books = self._view.books
        cleared = books.latest(RoundCleared, auction=auction, round=round)
        if cleared is None:
            return None
        loaded = {each.event.network: each.event for each in map(books.record, cleared.event.network_positions)}
        names = books[Auctions].named(auction).opened.networks
        return lambda day: loaded[network_on(names, day)]

    def point_name(self, key: str) -> str:
        return self._view.books[Points].name(key)

    def as_registered(self, participant: str) -> str:
        return as_registered(self._view.books, participant)

    def require_known_names(self, query: Query) -> None:
        require_known_names(self._view.books, query)

    def priced_months(self) -> Collection[str]:
        return priced_days(self._view).keys()

    def worded(self, message: str) -> str:
        return message

    def _respelt(self, query: Query) -> Query:
        return query.model_copy(update={"participant": query.participant and self.as_registered(query.participant)})

    def _note_sealed_bids(self, report: str, query: Query) -> None:
        posts_early = report in ("posted-bids", "posted-offers") and query.on and query.on > self.today
        if report == "bids" or posts_early:
            self.sealed.note_bids(f"the report {report}", query.auction, query.round, self._respelt(query).participant)
        elif report == "log" and self.sealed.rounds:
            self.sealed.note_events("the log", self.logged(query))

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
