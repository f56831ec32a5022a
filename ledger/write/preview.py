"""The whole effect of a batch, before it is recorded: what it posts, and what would follow from it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from domain.core.actions import perform
from domain.core.books import Books
from domain.core.errors import Refused
from domain.core.events import Event, Record
from domain.core.money import tidy
from domain.core.staleness import STALE, CatchUp, made_stale
from domain.disputes.effects import Account, holding_changes, postings_after, totals
from domain.fixed_price.billing import future_bills
from domain.network.state import Points
from ledger.write.batch import Batch
from projections.reporting import Table, View

DOLLAR_COLUMNS = ("participant", "kind", "before", "after", "change")
HOLDING_COLUMNS = ("tcc", "poi", "pow", "start", "end", "hours")

Row = tuple[object, ...]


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


def preview(view: View, batch: Batch, mw: bool = False, alone: bool = False) -> Preview:
    """With `mw`, rows of the kind `holding_mw` follow those of dollars. With `alone`, nothing catches up."""
    books = view.books
    start = books.position
    batch.decide(books)
    # What would be stale is told below, with what would follow from it.
    notes = [note for note in batch.messages(books) if not note.startswith(STALE)]
    after, followed = (books, []) if alone else _with_what_follows(books, start, notes)
    # What was stale already is not this batch's doing, so it catches up on both sides of the comparison.
    before = books.as_of(start)
    for action in followed:
        with suppress(Refused):
            before = _having_done(before, action)
    rows = list(_dollar_rows(before, after, start, notes))
    if mw:
        rows = [(*row, *[None] * len(HOLDING_COLUMNS)) for row in rows]
        rows += _holding_rows(before, after, start)
        changes = Table("changes", (*DOLLAR_COLUMNS, *HOLDING_COLUMNS), rows, start, view.hash)
    else:
        changes = Table("changes", DOLLAR_COLUMNS, rows, start, view.hash, totals=("change",))
    return Preview(changes, notes, books.records_after(start), followed, after.records_after(books.position))


def _with_what_follows(books: Books, start: int, notes: list[str]) -> tuple[Books, list[CatchUp]]:
    """Bring up to date whatever the batch made stale, and whatever that makes stale in turn."""
    followed = []
    for derivation in books.rules.derivations:
        for stale in list(made_stale(books, derivation, start)):
            action = CatchUp(kind=derivation.kind, subject=stale.value.subject)
            what = f"the {derivation.kind} of {action.subject}"
            try:
                later = _having_done(books, action)
            except Refused as refusal:
                notes.append(f"{what} would be stale, and is left out: {'; '.join(refusal.problems)}")
                continue
            if later.position == books.position:
                notes.append(f"{what} would be stale, and is left out: {stale.difference}")
                continue
            notes.append(f"{what} would be stale; this includes {derivation.remedy}, which would have to follow")
            followed.append(action)
            books = later
    return books, followed


def _having_done(books: Books, action: CatchUp) -> Books:
    later = books.as_of(books.position)
    perform(later, action)
    return later


def _dollar_rows(before: Books, after: Books, start: int, notes: list[str]) -> Iterator[Row]:
    posted = postings_after(after, start)
    posted_change = totals(posted)
    for account, amount in totals(postings_after(before, start)).items():
        posted_change[account] -= amount
    # A bill that the batch itself issues counts as a new charge, and not as one that was to come anyway.
    issued = {posting.final_with for posting in posted if posting.kind == "fixed_price_charge"}
    to_come_before = totals(posting for posting in future_bills(before) if posting.final_with not in issued)
    to_come_after = totals(future_bills(after))
    accounts: list[Account] = sorted({*posted_change, *to_come_before, *to_come_after})
    changed = [each for each in accounts if posted_change[each] or to_come_before[each] != to_come_after[each]]
    charged = totals(charge.posting for kind in {each.kind for each in changed} for charge in before.charges(kind=kind))
    for account in changed:
        old = charged[account]
        new = old + posted_change[account]
        if to_come_before[account] != to_come_after[account]:
            old += to_come_before[account]
            new += to_come_after[account]
        if new != old:
            yield account.participant, account.kind, old, new, new - old
    if any(to_come_before[each] != to_come_after[each] for each in changed):
        notes.append("the Fixed Price rows include the bills of later years, which have not yet been issued")


def _holding_rows(before: Books, after: Books, start: int) -> list[Row]:
    moved = [movement for record in after.records_after(start) for movement in record.event.moved()]
    moved += [movement.reversed() for record in before.records_after(start) for movement in record.event.moved()]
    name = after[Points].name
    rows: list[Row] = []
    for change in sorted(
        holding_changes(after, moved), key=lambda each: (each.lot.owner, each.lot.tcc, each.lot.start)
    ):
        lot = change.lot
        where = (lot.tcc, name(lot.poi), name(lot.pow), lot.start, lot.end, lot.hours)
        rows.append((lot.owner, "holding_mw", change.before_mw, change.after_mw, tidy(lot.mw), *where))
    return rows
