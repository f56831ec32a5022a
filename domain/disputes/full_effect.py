"""The whole effect of some events: what they post, what must then catch up, and the bills still to come."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from domain.core.api import Books
from domain.core.catching_up import CatchUp, CaughtUp, StaysStale, caught_up
from domain.core.charges import FIXED_PRICE_CHARGE
from domain.core.money import NO_CENTS
from domain.core.staleness import Decision
from domain.disputes.effects import Account, HoldingChange, holding_changes, postings_after, totals
from domain.fixed_price.billing import future_bills


class DollarChange(NamedTuple):
    participant: str
    kind: str
    before: Decimal
    after: Decimal
    change: Decimal


@dataclass(frozen=True)
class FullEffect:
    dollars: list[DollarChange]
    notes: list[str]
    before: Books
    after: Books
    start: int
    follows: list[CatchUp]
    stale: list[StaysStale]
    """These decisions could not catch up."""

    def holdings(self) -> list[HoldingChange]:
        moved = [lot for record in self.after.records_after(self.start) for lot in record.event.moved()]
        moved += [lot.reversed() for record in self.before.records_after(self.start) for lot in record.event.moved()]
        changes = holding_changes(self.after, moved)
        return sorted(changes, key=lambda each: (each.lot.owner, each.lot.tcc, each.lot.start))


def full_effect(books: Books, start: int, alone: bool = False) -> FullEffect:
    """Work out the effect of the events added to the books after `start`. With `alone`, nothing catches up."""

    def follows_from_them(decision: Decision) -> bool:
        return not decision.value.due and decision.has_input_after(start)

    result = CaughtUp(books) if alone else caught_up(books, follows_from_them)
    followed = {each.name: each for each in result.made_again}
    notes = [
        f"{name} would be stale; this includes {each.derivation.remedy}, which would have to follow"
        for name, each in followed.items()
    ]
    # What was stale already is not these events' doing, so it catches up on both sides of the comparison.
    before = books.as_of(start)
    if followed:
        before = caught_up(before, lambda each: each.name in followed).books
    dollars = list(_dollar_changes(before, result.books, start, notes))
    follows = [CatchUp(kind=each.derivation.kind, subject=each.value.subject) for each in followed.values()]
    notes += result.blocked.values()
    stale = {each.name: each for each in (*books.notes, *result.blocked.values()) if isinstance(each, StaysStale)}
    return FullEffect(dollars, notes, before, result.books, start, follows, list(stale.values()))


def _dollar_changes(before: Books, after: Books, start: int, notes: list[str]) -> Iterator[DollarChange]:
    posted = postings_after(after, start)
    posted_change = totals(posted)
    for account, amount in totals(postings_after(before, start)).items():
        posted_change[account] -= amount
    # A bill that the batch itself issues counts as a new charge, and not as one that was to come anyway.
    issued = {posting.final_with for posting in posted if posting.kind == FIXED_PRICE_CHARGE.name}
    to_come_before = totals(posting for posting in future_bills(before) if posting.final_with not in issued)
    to_come_after = totals(future_bills(after))
    accounts: list[Account] = sorted({*posted_change, *to_come_before, *to_come_after})
    changed = [each for each in accounts if posted_change[each] or to_come_before[each] != to_come_after[each]]
    parties, kinds = {each.participant for each in changed}, {each.kind for each in changed}
    charged = before.charge_totals("participant", "kind", participant=parties, kind=kinds)
    for account in changed:
        old = charged.get(account, NO_CENTS)
        new = old + posted_change[account]
        if to_come_before[account] != to_come_after[account]:
            old += to_come_before[account]
            new += to_come_after[account]
        if new != old:
            yield DollarChange(account.participant, account.kind, old, new, new - old)
    if any(to_come_before[each] != to_come_after[each] for each in changed):
        notes.append("the Fixed Price rows include the bills of later years, which have not yet been issued")
