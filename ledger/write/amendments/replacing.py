"""Works out what an amended sheet changes. Rows that it repeats stay as they were recorded."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field

from domain.auctions.actions import Bid
from domain.auctions.bids import require_hours_of_round
from domain.auctions.state import Auctions
from domain.core.api import Action, Books, Refused, counted, require
from domain.core.events import FileRecorded, Record
from domain.participants.spelling import as_registered
from ledger.inputs.source import SheetScope
from ledger.write.amendments.recognising import RecordedSheets, mostly_repeats
from ledger.write.amendments.rows import RecordedRow, Row, recorded_rows, row_of
from ledger.write.validation import parse_action

Placed = tuple[str, Action]


@dataclass
class Amendment:
    """What to perform for a sheet. One that amends nothing only adds."""

    additions: Collection[Placed]
    removals: list[Placed] = field(default_factory=list)
    replaces: tuple[int, ...] = ()


@dataclass(frozen=True)
class NewSheet:
    name: str
    scope: SheetScope
    actions: Collection[Placed]
    prepared: Callable[[Books, Action], Action]
    """Gives an action as it would be performed."""
    may_amend: Callable[[Record[FileRecorded]], bool]

    def amendment(self, books: Books) -> Amendment:
        """Refuses an amended sheet that is not meant to replace, and a replacement that amends nothing."""
        parties = {as_registered(books, party) for party in self.scope.parties}
        own_rows = list(recorded_rows(books, self.scope, parties))
        if not own_rows and not self.scope.replace:
            return Amendment(self.actions)
        sheets = RecordedSheets(books)
        by_sheet = sheets.rows_by_sheet(own_rows)
        files = [file for file in map(books.record, by_sheet) if self.may_amend(file)]
        rows = [row_of(books, self.prepared(books, action)) for _, action in self.actions] if files else []
        amended = [file for file in files if self._amends(file, rows, by_sheet[file.position])]
        if not amended and not self.scope.replace:
            return Amendment(self.actions)
        amended = amended or [file for file in files if file.event.name == self.name][-1:]
        require(amended, f"{self.name}: no recorded sheet has its name or most of its rows; leave out --replace")

        by_sheet = sheets.rows_by_sheet(recorded_rows(books, self.scope, [None]))
        amendment = self._changes(books, rows, [row for file in amended for row in by_sheet[file.position]])
        amendment.replaces = tuple(file.position for file in amended)
        self._tell(books, amendment, amended, sum(row is not None for row in rows), rows.count(None))
        return amendment

    def _amends(self, file: Record[FileRecorded], rows: list[Row | None], recorded: list[RecordedRow]) -> bool:
        # Rejected bids cannot double anything, so they matter only to one who asks to replace them.
        old = [each.row for each in recorded if each.stands or self.scope.replace]
        return mostly_repeats([row for row in rows if row], old, file.event.name == self.name)

    def _changes(self, books: Books, rows: list[Row | None], recorded: list[RecordedRow]) -> Amendment:
        unmatched: defaultdict[tuple[object, ...], dict[str | None, RecordedRow]] = defaultdict(dict)
        for each in recorded:
            if each.stands:
                unmatched[each.row.whose, each.row.cells][each.row.name] = each
        # Named rows choose first, so that an unnamed one cannot take their match.
        repeats = set()
        for index, row in sorted(enumerate(rows), key=lambda item: not (item[1] and item[1].name)):
            equals = unmatched[row.whose, row.cells] if row else {}
            if row and equals.pop(row.name or next(iter(equals), None), None):
                repeats.add(index)
        names = {(each.row.whose, each.row.name) for each in recorded}
        additions = []
        for index, ((place, action), row) in enumerate(zip(self.actions, rows, strict=True)):
            if index not in repeats:
                is_restated = row is not None and (row.whose, row.name) in names
                additions.append((place, self._restated(books, action) if is_restated else action))
        return Amendment(additions, list(self._removals(each for same in unmatched.values() for each in same.values())))

    def _removals(self, dropped: Iterable[RecordedRow]) -> Iterable[Placed]:
        for row, position, *_ in sorted(dropped, key=lambda each: each.position):
            raw: dict[str, object] = {"action": "reverse", "position": position, "reason": self._reason}
            if self.scope.kind == "bids":
                auction, round, bidder = row.whose
                raw = {"action": "withdraw_bid", "auction": auction, "round": round, "bid": row.name, "bidder": bidder}
            yield f"{self.name}, which drops or changes {row.name}", parse_action(raw)

    def _restated(self, books: Books, action: Action) -> Action:
        """A bid's name is never used twice, so a named bid that changes is corrected, while its round is open."""
        if not isinstance(action, Bid) or books[Auctions].named(action.auction).round(action.round).closed_because():
            return action
        require_hours_of_round(action, books)
        plan = books[Auctions].named(action.auction).round(action.round).plan
        fields = action.model_dump(exclude={"hours"}) | {
            "start": action.start or plan.start,
            "end": action.end or plan.end,
        }
        return parse_action(fields | {"action": "correct_bid", "reason": self._reason})

    def _tell(
        self, books: Books, amendment: Amendment, amended: list[Record[FileRecorded]], rows: int, other_actions: int
    ) -> None:
        added = len(amendment.additions) - other_actions
        earlier = " and ".join(f"{file.event.name} (position {file.position})" for file in amended)
        changes = f"{counted(rows - added, 'row')} kept, {len(amendment.removals):,} taken out and {added:,} added"
        if not self.scope.replace:
            raise Refused(
                f"{self.name} mostly repeats {earlier}; --replace puts it in that sheet's place, with {changes}, "
                "and --again adds all of its rows",
                code="duplicate",
            )
        books.notes.append(f"{self.name} takes the place of {earlier}: {changes}")

    @property
    def _reason(self) -> str:
        return f"amended by {self.name}"
