"""The whole effect of a batch, before it is recorded: what it posts, and what would follow from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from domain.controls.second_approver import unapproved
from domain.core.api import Event, Record, tidy
from domain.core.catching_up import CatchUp
from domain.core.money import NO_CENTS
from domain.disputes.full_effect import FullEffect, full_effect
from domain.network.state import Points
from ledger.write.batch import Batch
from projections.reporting import Row, Table, View

DOLLAR_COLUMNS = ("participant", "kind", "before", "after", "change")
HOLDING_COLUMNS = ("tcc", "poi", "pow", "start", "end", "hours")


@dataclass(frozen=True)
class Preview:
    changes: Table
    """This counts the batch, whatever would then have to catch up with it, and the bills that are still to come."""
    notes: list[str]
    records: Sequence[Record[Event]]
    """The batch itself would record these events."""
    follows: Sequence[CatchUp]
    """These actions would bring up to date what the batch makes stale."""
    following_records: Sequence[Record[Event]]
    needs_approval: bool


def preview(view: View, batch: Batch, mw: bool = False, alone: bool = False) -> Preview:
    """With `mw`, rows of the kind `holding_mw` follow those of dollars. With `alone`, nothing catches up.

    Last comes a row of the kind `stale`, with a `note`, for each decision that could not catch up.
    """
    books = view.books
    start = books.position
    trial = replace(batch, proposal=None, is_trial=True)
    trial.decide(books)
    notes = trial.messages(books)
    effect = full_effect(books, start, alone)
    rows: list[Row] = list(effect.dollars)
    columns: tuple[str, ...] = DOLLAR_COLUMNS
    if mw:
        columns += HOLDING_COLUMNS
        rows += _holding_rows(effect)
    if effect.stale:
        blanks = [None] * (len(columns) - len(DOLLAR_COLUMNS))
        columns += ("note",)
        rows += ((None, "stale", NO_CENTS, NO_CENTS, NO_CENTS, *blanks, str(each)) for each in effect.stale)
    rows = [(*row, *[None] * (len(columns) - len(row))) for row in rows]
    changes = Table("changes", columns, rows, start, view.hash, totals=() if mw else ("change",))
    needs_approval = next(unapproved(books, start), None) is not None
    if needs_approval:
        notes.append("this needs a second approver, so it must be proposed")
    following_records = effect.after.records_after(books.position)
    return Preview(
        changes, notes + effect.notes, books.records_after(start), effect.follows, following_records, needs_approval
    )


def _holding_rows(effect: FullEffect) -> Iterator[Row]:
    name = effect.after[Points].name
    for change in effect.holdings():
        lot = change.lot
        where = (lot.tcc, name(lot.poi), name(lot.pow), lot.start, lot.end, lot.hours)
        yield lot.owner, "holding_mw", change.before_mw, change.after_mw, tidy(lot.mw), *where
