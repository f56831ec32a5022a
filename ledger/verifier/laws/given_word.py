"""Law 3: nobody is bound beyond their word."""

from collections import defaultdict
from decimal import Decimal

from ledger.verifier.arithmetic import CENT, ZERO, dollars
from ledger.verifier.auctions.prices import PRICE_TOLERANCE, gain_per_mw
from ledger.verifier.auctions.results import name_of
from ledger.verifier.books.auctions import Auctions
from ledger.verifier.books.credit import Credit, cost_of, path_of
from ledger.verifier.books.orders import OFFERS, Orders
from ledger.verifier.books.participants import Participants
from ledger.verifier.events import Event
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, unproved


def price_within_the_bid(award: Event, state: State) -> Findings:
    """Law 3: no price, first or corrected, is worse than the bid or the reserve."""
    order = state[Orders].awarded(award)
    if order and order.price is not None and gain_per_mw(award.side, order.price, award.price) < -PRICE_TOLERANCE:
        yield fault(f"{award.participant} named {dollars(order.price)}, but is held to {dollars(award.price)} a MW")


def awards_within_credit(result: Event, state: State) -> Findings:
    """Law 3: no award or release committed a party beyond its credit (19.9.5)."""
    _, held = state[Auctions].of(result)
    if result.type != "RoundCleared" and not held.cleared_here:
        return
    state[Orders].require_whole()
    standing = state[Orders].of(result)
    orders = standing.live if result.type == "RoundCleared" else standing.cleared
    reserved: defaultdict[str, Decimal] = defaultdict(Decimal)
    for order in orders.values():
        reserved[order.participant] += order.credit_used
    for party, owed in _owed(result, state.following, orders).items():
        if owed <= reserved[party]:
            continue
        # A correction is held only to the limit, as other commitments have come and gone since the bidding.
        free = state[Participants].highest_limit(party) - reserved[party] if held.results else state[Credit].free(party)
        if owed > (credit := reserved[party] + max(ZERO, free)):
            yield fault(f"{name_of(result)} commits {party} to {dollars(owed)}, beyond its credit of {dollars(credit)}")


def credit_cuts(result: Event, state: State) -> Findings:
    """An order was cut for credit only if its party's orders could have cost more than its credit."""
    orders = state[Orders].of(result).live
    for bid, mw in result.credit_limited_mw.items():
        party = orders[bid].participant
        own = [order for order in orders.values() if order.participant == party]
        at_most = sum(each.mw * max(ZERO, (each.price or ZERO) * (-1 if each.type in OFFERS else 1)) for each in own)
        could_exceed = any(each.price is None for each in own) or at_most > _least_credit(result, state, party)
        if could_exceed and 0 <= mw < orders[bid].mw:
            yield unproved(f"{bid} was cut to {mw} MW for credit, and that no more was covered is taken as recorded")
        elif not could_exceed or mw > orders[bid].mw:
            yield fault(f"{bid} was cut to {mw} MW for credit, although {party} had the credit for all of it")


def _least_credit(result: Event, state: State, party: str) -> Decimal:
    """A rerun keeps to the credit of the round's first clearing, so a cut that was due then is due again."""
    for earlier in state[Auctions].of(result)[1].results:
        if earlier.credit_limited_mw or earlier.edition == 1:
            return ZERO
    return state[Credit].free(party) + state[Credit].in_round(party, result.auction, result.round)


def _owed(result: Event, entries: list[Event], orders: dict[str, Event]) -> dict[str, Decimal]:
    """What each party pays on each path, net of its sales there, and less the rounding of prices."""
    by_path: defaultdict[tuple[str, ...], Decimal] = defaultdict(Decimal)
    for entry in (each for each in entries if each.type in ("TccAwarded", "CapacityPaid")):
        cost = cost_of(entry)
        # In edition 1, a seller that named a negative reserve needed no credit for it.
        order = orders.get(entry.bid) if entry.type == "TccAwarded" else None
        if not (result.edition == 1 and cost > 0 and order and order.type == "TccOffered"):
            by_path[entry.participant, *path_of(entry)] += cost - entry.mw * PRICE_TOLERANCE - CENT
    owed: defaultdict[str, Decimal] = defaultdict(Decimal)
    for (party, *_), amount in by_path.items():
        owed[party] += max(ZERO, amount)
    return owed
