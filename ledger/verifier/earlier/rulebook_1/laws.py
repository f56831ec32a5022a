"""Release 0.1 had no laws of its own, so it is held only to what its rules promised."""

from collections.abc import Mapping

from ledger.format import events
from ledger.verifier.auctions import long_term_rights
from ledger.verifier.auctions.books import name_of
from ledger.verifier.auctions.credit import costs_of
from ledger.verifier.core.books import Finality
from ledger.verifier.core.checking import CHECKED, Book, Findings, State, fault, irregular, of_type, rulebook_of
from ledger.verifier.core.quantities import Lot, month_of, span
from ledger.verifier.earlier.rulebook_1 import RULEBOOK_1
from ledger.verifier.holdings.books import CAPACITY, FIXED_KINDS
from ledger.verifier.laws import finality, given_word, self_funding, sold_twice

RULEBOOK_1.tolerates(self_funding.round_pays_for_itself, finality.correction_in_order)

SOLD_KINDS = FIXED_KINDS - CAPACITY


class CapacityLeftOver(Book):
    """A round could sell an owner's capacity without using it all up. The owner then still held it."""

    sees_first = True
    has_happened: bool = False

    def see(self, event: events.RoundResult | sold_twice.Issue | events.IncrementalAccepted) -> None:
        if not self.has_happened and rulebook_of(event) == 1:
            found = unsold_capacity_could_overload(sold_twice.change_by(event, self.state), self.state)
            self.has_happened = any(each.verdict == "irregular" for each in found)


@RULEBOOK_1.instead_of(sold_twice.law_one)
def unsold_capacity_could_overload(change: sold_twice.Change, state: State) -> Findings:
    kinds = SOLD_KINDS if state[CapacityLeftOver].has_happened else FIXED_KINDS
    for found in sold_twice.breaches(change, state, kinds):
        term = span(sold_twice.net_change(change, kinds))
        after = [*sold_twice.rights_before(change, state, term), *change.moved, *change.moving]
        if found is CHECKED or sold_twice.exceeds(state, change, term, after, SOLD_KINDS):
            yield found
        else:
            overload = found.detail.removesuffix(sold_twice.SOLD_TWICE)
            yield irregular(f"{overload} if the owners' unsold capacity is counted, so they cannot sell all of that")


@RULEBOOK_1.instead_of(sold_twice.still_promised)
def a_promise_was_kept_whatever_came_since(state: State, change: sold_twice.Change) -> list[Lot]:
    return list(long_term_rights.promised(state))


@RULEBOOK_1.instead_of(self_funding.cuts_to_fund)
def no_payment_was_cut(result: events.RoundResult, state: State) -> Findings:
    if any(each.cut for each in of_type(state.following, events.CapacityPaid)):
        yield fault(f"{name_of(result)} cut its payments for capacity, which its rules did not allow")


@RULEBOOK_1.instead_of(given_word.credit_may_have_cut)
def credit_was_not_tested(result: events.RoundResult) -> bool:
    return True


@RULEBOOK_1.instead_of(given_word.needing_credit)
def a_negative_reserve_needed_no_credit(
    result: events.RoundResult, entries: list[events.RoundEntry], orders: Mapping[str, events.Order]
) -> list[events.RoundEntry]:
    sales = (
        each for each in of_type(entries, events.TccAwarded) if isinstance(orders.get(each.bid), events.TccOffered)
    )
    excused = {each for each in sales if any(cost > 0 for _, cost in costs_of(each))}
    return [each for each in entries if each not in excused]


@RULEBOOK_1.instead_of(finality.final_charges)
def a_charge_could_be_dated_in_a_final_month(entry: events.Entry, state: State) -> Findings:
    yield from finality.final_charges(entry, state)
    if (
        entry.postings
        and not entry.postings[0].month
        and (month := month_of(entry.today)) in state[Finality].final_months
    ):
        yield irregular(f"it is dated in {month}, which was final, so it belongs on the next open statement")
