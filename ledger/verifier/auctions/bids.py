"""Whether each bid was rightly accepted or rejected (19.9.1.1, 19.9.2, 19.9.4)."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.verifier import long_term
from ledger.verifier.arithmetic import ZERO, dollars
from ledger.verifier.auctions import orders
from ledger.verifier.books.auctions import Auctions
from ledger.verifier.books.credit import Credit
from ledger.verifier.books.orders import Orders
from ledger.verifier.books.participants import Participants
from ledger.verifier.books.points import Points
from ledger.verifier.events import Event
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, stated


def bid_accepted(bid: Event, state: State) -> Findings:
    """Each accepted bid came in time, from an eligible bidder, for a path and a term on sale."""
    for objection in _objections(bid, state):
        yield fault(f"bid {bid.bid} was accepted, although {objection}")


def bid_credit(bid: Event, state: State) -> Findings:
    """Each accepted bid used the credit that it should, and its bidder had that much free."""
    needed, self_offered_mw = _credit_needed(bid, state)
    if (bid.credit_used, bid.self_offered_mw) != (needed, self_offered_mw):
        yield from stated(bid, credit_used=needed, self_offered_mw=self_offered_mw)
    free = _free_when_bidding(bid, state) if bid.after_clearing else state[Credit].free(bid.participant)
    if needed and needed > free:
        yield fault(f"bid {bid.bid} needs {dollars(needed)} of credit, but {bid.participant} had {dollars(free)} free")


def bid_rejected(bid: Event, state: State) -> Findings:
    """Each rejected bid broke a rule."""
    if any(_objections(bid, state)):
        return
    needed, _ = _credit_needed(bid, state)
    if not needed or needed <= state[Credit].free(bid.participant):
        yield fault(f"bid {bid.bid} of {bid.participant} was rejected, although it broke no rule")


def matched_bids_stay_covered(event: Event, state: State) -> Findings:
    """No round cleared with a bid that was excused credit for an offer since withdrawn."""
    for bid in state[Orders].of(event).matched_bids.values():
        needed, self_offered_mw = _credit_needed(bid, state)
        if self_offered_mw < bid.self_offered_mw and needed > bid.credit_used:
            yield fault(f"bid {bid.bid} uses less credit because of an offer that no longer stands", bid.position)


def _objections(bid: Event, state: State) -> Iterator[str]:
    if not state[Participants].has_signed(bid.participant):
        yield f"{bid.participant} is not registered with a signed statement of its ability to pay (19.9.4)"
    auction, current = state[Auctions].by_name[bid.auction], state[Points].current
    for poi, pow in auction.opened.prohibited:
        if current(poi) == bid.poi and current(pow) == bid.pow:
            yield "its path is prohibited (19.9.2)"
    yield from orders.objections(bid, state)
    yield from long_term.bid_bars(state, auction, bid.participant, bid.path, bid.term)


def _credit_needed(bid: Event, state: State) -> tuple[Decimal, Decimal]:
    """The bid's credit, and its MW that the bidder is itself offering. Those need less (19.9.1.1)."""
    excused = _excused(bid, state) if state[Orders].of(bid).on_offer else ()
    mw = sum((mw for mw, _ in excused), ZERO)
    return (bid.mw - mw) * _credit_per_mw(bid, state) + sum(mw * per_mw for mw, per_mw in excused), mw


def _excused(bid: Event, state: State) -> list[tuple[Decimal, Decimal]]:
    """The MW of the bidder's own offers that its earlier bids have not matched, each with the credit for one MW."""
    standing, own = state[Orders].of(bid), (bid.participant, bid.path)
    earlier = [each for each in standing.matched_bids.values() if each.position < bid.position]
    matched = [each for each in earlier if (each.participant, each.path) == own and each.term.overlaps(bid.term)]
    offers = [each for each in standing.on_offer.values() if (each.participant, each.path) == own]
    if bid.edition == 1:
        offered = [(ZERO, each.mw) for each in offers if each.term.covers(bid.term)]
    else:
        # While its offer stays unsold, the price is at most the reserve. That is all that the bidder could pay.
        offered = sorted((max(ZERO, each.price or ZERO), each.mw) for each in offers if _would_sell(each, bid))
    first = sum((each.self_offered_mw for each in matched), ZERO)
    excused, reached = [], ZERO
    for per_mw, mw in offered:
        excused.append((max(ZERO, min(reached + mw, first + bid.mw) - max(reached, first)), per_mw))
        reached += mw
    return excused


def _would_sell(offer: Event, bid: Event) -> bool:
    """Whether the offer is sure to sell at some price that the bid accepts."""
    if offer.price is None:
        return offer.term.covers(bid.term)
    return offer.term == bid.term and bool(offer.price < bid.price)


def _credit_per_mw(bid: Event, state: State) -> Decimal:
    """The floor is never negative, so a negative bid offsets nothing."""
    per_mw: Decimal = max(bid.price, state[Auctions].by_name[bid.auction].opened.credit_floor_per_mw)
    return per_mw


def _free_when_bidding(bid: Event, state: State) -> Decimal:
    """For a bid corrected after its round cleared, the round's other bids count in place of its purchases."""
    standing, credit = state[Orders].of(bid), state[Credit]
    other_bids = sum((each.credit_used for each in standing.live.values() if each.participant == bid.participant), ZERO)
    free = credit.free(bid.participant) + credit.in_round(bid.participant, bid.auction, bid.round) - other_bids
    old = standing.named[bid.bid]
    if old.participant != bid.participant:
        return free
    # The bid keeps the credit that it had, and what it was excused.
    kept: Decimal = max(free, old.credit_used) + min(old.self_offered_mw, bid.mw) * _credit_per_mw(bid, state)
    return kept
