"""Law 3: no award exceeds its bid price or its bidder's credit limit."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal

from ledger.format.events import CapacityPaid, Offer, Order, RoundCleared, RoundEntry, RoundResult, TccAwarded
from ledger.verifier.auctions.books import Auctions, name_of
from ledger.verifier.auctions.credit import Credit, costs_of
from ledger.verifier.auctions.order_books import Orders, credit_of
from ledger.verifier.auctions.prices import PRICE_TOLERANCE, gain_per_mw
from ledger.verifier.core.arithmetic import CENT, ZERO, dollars
from ledger.verifier.core.books import Entries
from ledger.verifier.core.charges import fees_per_mw_bought
from ledger.verifier.core.checking import State, amended, check, check_in_evidence, of_type, unless_undone
from ledger.verifier.core.verdicts import CHECKED, Findings, fault, given, unproved
from ledger.verifier.participants.books import Participants


@check
@check_in_evidence
def price_within_the_bid(award: TccAwarded, state: State) -> Findings:
    """Law 3: no price, first or corrected, is worse than the bid or the reserve."""
    order = state[Orders].awarded(award)
    if order and order.price is not None:
        yield CHECKED
        if gain_per_mw(award.side, order.price, award.price) < -PRICE_TOLERANCE:
            detail = f"{award.participant} named {dollars(order.price)}, but is held to {dollars(award.price)} a MW"
            yield from unless_undone([fault(detail)], lambda: not state[Entries].is_reversed(award.position))


@check
def awards_within_credit(result: RoundResult, state: State) -> Findings:
    """Law 3: no award or release committed a party beyond its credit (19.9.5)."""
    _, held = state[Auctions].of(result)
    if not isinstance(result, RoundCleared) and not held.cleared_here:
        return
    state[Orders].require_whole()
    standing = state[Orders].of(result)
    orders = standing.live if isinstance(result, RoundCleared) else standing.cleared
    reserved: defaultdict[str, Decimal] = defaultdict(Decimal)
    for order in orders.values():
        reserved[order.participant] += credit_of(order)
    for party, owed in owed_by_party(needing_credit(result, of_type(state.following, RoundEntry), orders)).items():
        yield CHECKED
        if owed <= reserved[party]:
            continue
        # A correction is held only to the limit, as other commitments have come and gone since the bidding.
        free = state[Participants].highest_limit(party) - reserved[party] if held.results else state[Credit].free(party)
        if owed > (credit := reserved[party] + max(ZERO, free)):
            detail = f"{name_of(result)} commits {party} to {dollars(owed)}, beyond its credit of {dollars(credit)}"
            yield from unless_undone([fault(detail)], lambda: held.result is result)


@check
def credit_cuts(result: RoundCleared, state: State) -> Findings:
    """An order was cut for credit only if its party's orders could have cost more than its credit."""
    orders = state[Orders].of(result).live
    for bid, mw in result.credit_limited_mw.items():
        party = given(orders.get(bid), f"the order {bid}").participant
        own = [order for order in orders.values() if order.participant == party]
        at_most = sum(each.mw * _most_paid_per_mw(each) for each in own)
        could_exceed = any(each.price is None for each in own) or at_most > _least_credit(result, state, party)
        if could_exceed and 0 <= mw < orders[bid].mw:
            yield unproved(f"{bid} was cut to {mw} MW for credit; that its credit covered no more is taken as recorded")
        elif not could_exceed or mw > orders[bid].mw:
            yield fault(f"{bid} was cut to {mw} MW for credit, although {party} had the credit for all of it")


def _most_paid_per_mw(order: Order) -> Decimal:
    price = order.price or ZERO
    return max(ZERO, -price) if isinstance(order, Offer) else max(ZERO, price) + fees_per_mw_bought()


def _least_credit(result: RoundResult, state: State, party: str) -> Decimal:
    """A rerun keeps to the credit of the round's first clearing, so a cut that was due then is due again."""
    for earlier in state[Auctions].of(result)[1].results:
        if credit_may_have_cut(earlier) or state[Participants].corrections_for(party, earlier):
            return ZERO
    return state[Credit].free(party) + state[Credit].in_round(party, result.auction, result.round)


@amended
def credit_may_have_cut(result: RoundResult) -> bool:
    return isinstance(result, RoundCleared) and bool(result.credit_limited_mw)


@amended
def needing_credit(result: RoundResult, entries: list[RoundEntry], orders: Mapping[str, Order]) -> list[RoundEntry]:
    return entries


def owed_by_party(entries: list[RoundEntry]) -> dict[str, Decimal]:
    """What each party pays on each path, net of its sales there, and less the rounding of prices."""
    by_path: defaultdict[tuple[str, ...], Decimal] = defaultdict(Decimal)
    for entry in entries:
        rounding = entry.mw * PRICE_TOLERANCE + CENT if isinstance(entry, TccAwarded | CapacityPaid) else ZERO
        for key, cost in costs_of(entry):
            by_path[key] += cost - rounding
    owed: defaultdict[str, Decimal] = defaultdict(Decimal)
    for (party, *_), amount in by_path.items():
        owed[party] += max(ZERO, amount)
    return owed
