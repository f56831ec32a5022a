"""The ledger as of one position, as one viewer may read it."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime

from pydantic import PositiveInt

from domain.auctions.events import RoundCleared, RoundPriced
from domain.auctions.limit_names import networks_cleared_on
from domain.auctions.state import Auctions
from domain.controls.state import Controls
from domain.core.api import Event, Input, Name, Record, Refused
from domain.network.events import NetworkLoaded
from domain.network.state import NetworkPoints, Points
from domain.network.study import network_on
from domain.participants.spelling import as_registered
from ledger.audit.explain import Explanation, explain_bid, explain_event, explain_line, explain_tcc
from ledger.disclosure.events import ShownEvent, listed_types, shown_event
from ledger.disclosure.reports import shown_table
from ledger.disclosure.viewer import WITHHELD, Viewer
from ledger.format.parts import OWNER_MARK
from ledger.web.access.auctions import AuctionStage
from ledger.web.access.identity import NotFound, permit
from ledger.web.access.market_days import position_at_end_of
from ledger.web.access.sealed import SealedBids
from ledger.web.recent import RecentTables
from ledger.write.batch import Batch
from ledger.write.preview import Preview, preview
from projections.querying import page_of_bids, require_known_names, run_report, stream_report
from projections.registry import report_named, reports
from projections.reporting import Query, Report, RowStream, Table, View
from projections.reports.log import logged_positions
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
    """Every route reads through a reader, which gives only what its viewer may see, and notes views of sealed bids."""

    def __init__(self, view: View, recent: RecentTables, viewer: Viewer, sealed: SealedBids) -> None:
        self._view, self._recent, self.viewer, self.sealed = view, recent, viewer, sealed
        self.position, self.today, self.now = view.history.position, view.books.today, view.books.now
        self.hash = view.hash if viewer.is_staff else WITHHELD

    def reports(self) -> dict[str, Report]:
        return {name: each for name, each in reports().items() if self.viewer.may_read(each)}

    def report(self, name: str, query: Query) -> Table:
        declared = report_named(name)
        whom = "a participant with a non-disclosure agreement (19.9.8.3)" if declared.audience == "network" else "staff"
        permit(self.viewer.may_read(declared), f"the report {name} is only for {whom}")
        if not self.viewer.is_staff:
            if name == "log":
                return self.log(self.logged(query))
            if declared.audience == "own":
                query = self._as_own(query)
            elif query.on:
                permit(query.on <= self.today, f"what is posted on {query.on} cannot be read before then")
        key = self._view.hash, self.today, name, query
        table = self._recent.get(key, lambda: run_report(name, self._view, query))
        self._note_sealed_bids(name, query)
        return shown_table(self.viewer, declared, table)

    def stream(self, name: str, query: Query) -> Table | RowStream:
        """Give a report that is to be sent whole. For staff, a long one is not held in memory."""
        if not self.viewer.is_staff:
            return self.report(name, query)
        self._note_sealed_bids(name, query)
        return stream_report(name, self._view, query)

    def page_of_bids(self, query: Query, offset: int, limit: int) -> tuple[Table, int] | None:
        """This short cut is for staff. A participant's own bids are read whole."""
        self._note_sealed_bids("bids", query)
        return page_of_bids(self._view, query, offset, limit) if self.viewer.is_staff else None

    def logged(self, query: Query) -> Sequence[int]:
        """Give the positions of the events in the viewer's log."""
        report_named("log").require_options(query)
        if self.viewer.is_staff:
            return logged_positions(self._view, self._respelt(query))
        permit(query.actor is None, "only staff may read the log by actor")
        positions = set(logged_positions(self._view, self._as_own(query)))
        for name in () if query.participant else listed_types(self.viewer.nda):
            if query.type in (None, name):
                positions.update(logged_positions(self._view, query.model_copy(update={"type": name})))
        return sorted(positions)

    def log(self, positions: Sequence[int], veiled: bool = False) -> Table:
        """Give the rows of ascending positions from `logged`. A veiled log says nothing of what is in a sealed bid."""
        if not veiled:
            self.sealed.note_events("the log", positions)
        return self.log_of(self._view.history.events.read_at(positions), veiled)

    def log_of(self, records: Iterable[Record[Event]], veiled: bool = True) -> Table:
        """Give a log of events, which need not be stored."""
        columns, rows = report_named("log").columns, []
        for record in records:
            if shown := shown_event(self.viewer, record, with_data=False):
                veil = veiled and self.sealed.veiled(record)
                row = vars(shown) | ({"summary": veil, "actor": None, "type": None} if veil else {})
                rows.append(tuple(row[column] for column in columns))
        return Table("log", columns, rows, self.position, self.hash)

    def event(self, position: int) -> ShownEvent:
        record = self._record(position)
        if record and (shown := shown_event(self.viewer, record)):
            self.sealed.note_event(record)
            return shown
        why = f": the last is {self.position}" if self.viewer.is_staff else f" that {self.viewer.participant} may see"
        raise NotFound(f"there is no event {position}{why}")

    def explain(self, subject: Subject) -> Explanation:
        found = self._explain(subject)
        if subject.auction and subject.round:
            self.sealed.note([(subject.auction, subject.round)], f"the bid {subject.bid}")
        if subject.event:
            self.sealed.note_event(self._view.history.record(subject.event))
        self.sealed.note_events("an explanation", found.positions)
        return found

    def preview(self, batch: Batch, mw: bool = True) -> Preview:
        """This leaves the batch in the reader's books. A trial clearing shows what the bids would win.

        A participant is not shown what would have to catch up, because a rerun rests on others' bids.
        """
        foreseen = preview(self._view, batch, mw, alone=not self.viewer.is_staff)
        results = (each.event for each in foreseen.records if isinstance(each.event, RoundPriced))
        self.sealed.note(((each.auction, each.round) for each in results), "a preview of the results")
        return replace(foreseen, changes=shown_table(self.viewer, report_named("changes"), foreseen.changes))

    def times_of(self, position: int) -> tuple[datetime, datetime | None] | None:
        """Give when an event happened and when it was recorded, if the viewer may know."""
        record = self._record(position)
        return (record.at, record.recorded_at) if record and shown_event(self.viewer, record, with_data=False) else None

    def position_at_end_of(self, day: date) -> int:
        return position_at_end_of(day, self._view.history)

    def controls(self) -> dict[str, bool]:
        controls = self._view.books[Controls]
        return {"second_approver": controls.second_approver, "buyer_confirms": controls.buyer_confirms}

    def auctions(self) -> dict[str, AuctionStage]:
        return {name: AuctionStage(each) for name, each in self._view.books[Auctions].by_name.items()}

    def rounds_with_bid(self, bid: str) -> list[tuple[str, str]]:
        """This says nothing of the bid's terms."""
        if not self.viewer.is_staff:
            return list(self.report("bids", Query()).only("bid", bid).cells("auction", "round"))
        rounds = ((name, round) for name, each in self._view.books[Auctions].by_name.items() for round in each.rounds)
        return [each for each in rounds if self._view.books.has_ref(*each, bid)]

    def network_names(self) -> list[str]:
        return sorted(self._view.books[NetworkPoints].by_network) if self.viewer.is_staff else []

    def networks_of(self, auction: str, round: str) -> Callable[[date], NetworkLoaded] | None:
        """Give the network that the round was cleared on for each day, if it was cleared here."""
        books = self._view.books
        cleared = books.latest(RoundCleared, auction=auction, round=round)
        if cleared is None or not self.viewer.nda:
            return None
        loaded = {each.event.network: each.event for each in map(books.record, cleared.event.network_positions)}
        names = networks_cleared_on(books, cleared)
        return lambda day: loaded[network_on(names, day)]

    def point_name(self, key: str) -> str:
        return self._view.books[Points].name(key)

    def as_registered(self, participant: str) -> str:
        """A participant is not told how any other name is spelt."""
        if self.viewer.is_staff:
            return as_registered(self._view.books, participant)
        me = self.viewer.participant
        return me if me and me.casefold() == participant.casefold() else participant

    def require_known_names(self, query: Query) -> None:
        require_known_names(self._view.books, query)

    def priced_months(self) -> Collection[str]:
        return priced_days(self._view).keys()

    def _record(self, position: int) -> Record[Event] | None:
        return self._view.history.record(position) if 1 <= position <= self.position else None

    def _as_own(self, query: Query) -> Query:
        me = self.viewer.participant
        permit(self._respelt(query).participant in (None, me), f"this token reads only the data of {me}")
        return query.model_copy(update={"participant": me})

    def _respelt(self, query: Query) -> Query:
        return query.model_copy(update={"participant": query.participant and self.as_registered(query.participant)})

    def _note_sealed_bids(self, report: str, query: Query) -> None:
        posts_early = report in ("posted-bids", "posted-offers") and query.on and query.on > self.today
        if report == "bids" or posts_early:
            self.sealed.note_bids(f"the report {report}", query.auction, query.round, self._respelt(query).participant)
        elif report == "log" and self.sealed.rounds:
            self.sealed.note_events("the log", self.logged(query))

    def _explain(self, subject: Subject) -> Explanation:
        match subject.model_dump(exclude_none=True):
            case {"line": line, **others} if not others:
                return explain_line(self._view, line, self.viewer)
            case {"auction": auction, "round": round, "bid": bid, **others} if not others:
                marked = f"{bid}{OWNER_MARK}{self.viewer.participant}"
                if self.viewer.participant and self._view.books.has_ref(auction, round, marked):
                    bid = marked
                return explain_bid(self._view, auction, round, bid, self.viewer)
            case {"tcc": tcc, **others} if not others:
                return explain_tcc(self._view, tcc, self.viewer)
            case {"event": position, **others} if not others:
                return explain_event(self._view, position, self.viewer)
        raise Refused("give one of line, tcc and event, or a bid with its auction and round")
