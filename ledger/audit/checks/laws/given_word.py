"""Law 3: nobody is bound beyond their word."""

from collections import defaultdict
from decimal import Decimal

from ledger.audit.checks.arithmetic import CENT, ZERO, dollars
from ledger.audit.checks.auctions.prices import PRICE_TOLERANCE, gain_per_mw
from ledger.audit.checks.auctions.results import name_of, of_type
from ledger.audit.checks.books.auctions import Auctions
from ledger.audit.checks.books.orders import Credit, Orders
from ledger.audit.checks.books.participants import Participants
from ledger.audit.checks.events import Event
from ledger.audit.checks.state import State
from ledger.audit.checks.verdicts import Findings, fault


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
    for party, owed in _owed(of_type(state.following, "TccAwarded"), orders).items():
        if owed <= reserved[party]:
            continue
        # A correction is held only to the limit, as other commitments have come and gone since the bidding.
        free = state[Participants].highest_limit(party) - reserved[party] if held.results else state[Credit].free(party)
        if owed > (credit := reserved[party] + max(ZERO, free)):
            yield fault(f"{name_of(result)} commits {party} to {dollars(owed)}, beyond its credit of {dollars(credit)}")


def _owed(awards: list[Event], orders: dict[str, Event]) -> dict[str, Decimal]:
    """What each party pays for purchases and releases, less rounding, and less what it pays itself on each path."""
    by_market: defaultdict[tuple[str, ...], Decimal] = defaultdict(Decimal)
    for award in awards:
        pays = award.mw * award.price * (1 if award.side == "buy" else -1)
        named_its_loss = award.side == "sell" and pays > 0 and getattr(orders.get(award.bid), "price", None) is not None
        if not named_its_loss:
            by_market[award.participant, award.poi, award.pow] += pays - award.mw * PRICE_TOLERANCE - CENT
    owed: defaultdict[str, Decimal] = defaultdict(Decimal)
    for (party, *_), amount in by_market.items():
        owed[party] += max(ZERO, amount)
    return owed
