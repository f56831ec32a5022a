"""The ledger as of one position, as a participant may read it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

from domain.core.events import Event, Record
from domain.disputes.state import Disputes
from domain.network.events import NetworkLoaded
from ledger.audit.explain import (
    Cause,
    Explanation,
    Viewer,
)
from ledger.disclosure.audience import Audience, Market
from ledger.format.parts import ANOTHER, OWNER_MARK, as_chosen
from ledger.web.access.events import WITHHELD, ShownEvent, as_seen_by, correction_reason, listed_types
from ledger.web.access.identity import NotFound, permit
from ledger.web.access.readers import Reader, Subject
from ledger.web.access.sealed import SealedBids
from ledger.web.access.wording import Censor
from ledger.web.recent import RecentTables
from ledger.write.batch import Batch
from ledger.write.preview import Preview, preview
from projections.registry import report_named
from projections.reporting import Query, Report, Table, View

# Staff reports that are posted once these columns are gone: a round's percent is not announced (2000 edition, 9.1).
POSTED_WITHOUT = {"rounds": ("percent", "scale")}


class ParticipantReader(Reader):
    """Sees what is its own and what is posted (19.9.8)."""

    def __init__(self, view: View, recent: RecentTables, participant: str, nda: bool) -> None:
        super().__init__(view, recent, SealedBids(view))
        self.participant, self.nda = participant, nda
        self.hash = WITHHELD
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

    def log(self, positions: Sequence[int], veiled: bool = False) -> Table:
        return self.log_of(self._view.history.events.read_at(positions))

    def log_of(self, records: Iterable[Record[Event]]) -> Table:
        columns = report_named("log").columns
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
            hourly_text=frozenset(map(worded, found.hourly_text)),
            causes=tuple(
                Cause(each.position, each.at, each.summary) for each in seen if each.position != subject.event
            ),
        )

    def preview(self, batch: Batch, mw: bool = True) -> Preview:
        """It has only the participant's own rows. What would follow is left out, as a rerun rests on others' bids."""
        foreseen = preview(self._view, batch, mw, alone=True)
        own_rows = [row for row in foreseen.changes.rows if row[0] == self.participant]
        return replace(foreseen, changes=replace(foreseen.changes, rows=own_rows, hash=WITHHELD))

    def times_of(self, position: int) -> tuple[datetime, datetime | None] | None:
        is_seen = 1 <= position <= self.position and self.log([position]).rows
        return super().times_of(position) if is_seen else None

    def rounds_with_bid(self, bid: str) -> list[tuple[str, str]]:
        return [(str(row["auction"]), str(row["round"])) for row in self.report("bids", Query()) if row["bid"] == bid]

    def network_names(self) -> list[str]:
        return []

    def networks_of(self, auction: str, round: str) -> Callable[[date], NetworkLoaded] | None:
        return super().networks_of(auction, round) if self.nda else None

    def as_registered(self, participant: str) -> str:
        """It knows how no other name is spelt."""
        return self.participant if participant.casefold() == self.participant.casefold() else participant

    def worded(self, message: str) -> str:
        return self.censor(message)

    def _as_own(self, query: Query) -> Query:
        is_own = self._respelt(query).participant in (None, self.participant)
        permit(is_own, f"this token reads only the data of {self.participant}")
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
