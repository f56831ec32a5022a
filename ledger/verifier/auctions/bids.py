"""Whether each bid was rightly accepted or rejected (19.9.1.1, 19.9.2, 19.9.4)."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import takewhile

from ledger.format.events import BidRejected, BidSubmitted, Offer, Order, Registration, RoundCleared, Sale
from ledger.verifier.auctions import long_term_rights, orders
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.auctions.credit import Credit
from ledger.verifier.auctions.order_books import Orders, credit_of
from ledger.verifier.capacity.denials import Denials
from ledger.verifier.core.arithmetic import ZERO, dollars
from ledger.verifier.core.checking import State, amended, check, check_in_evidence, unproved
from ledger.verifier.core.verdicts import CHECKED, Findings, fault, given, stated
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants

Bid = BidSubmitted | BidRejected


@check
@check_in_evidence
def bid_accepted(bid: BidSubmitted, state: State) -> Findings:
    """Each accepted bid came in time, from an eligible bidder, for a path and a term on sale."""
    yield CHECKED
    for objection in _objections(bid, state):
        yield fault(f"bid {bid.bid} was accepted, although {objection}")


@check
@check_in_evidence
def bid_credit(bid: BidSubmitted, state: State) -> Findings:
    """Each accepted bid used the credit that it should, and its bidder had that much free."""
    needed, self_offered_mw = _credit_needed(bid, state)
    yield CHECKED
    if (bid.credit_used, bid.self_offered_mw) != (needed, self_offered_mw):
        yield from stated(bid, credit_used=needed, self_offered_mw=self_offered_mw)
    free = _free_when_bidding(bid, state) if bid.after_clearing else state[Credit].free(bid.participant)
    if needed and needed > free and needed <= _credit_when_first_made(bid, state, max):
        yield unproved(f"bid {bid.bid} was judged again; the credit then in use outside its round is taken as recorded")
    elif needed and needed > free:
        yield fault(f"bid {bid.bid} needs {dollars(needed)} of credit, but {bid.participant} had {dollars(free)} free")


@check
@check_in_evidence
def bid_rejected(bid: BidRejected, state: State) -> Findings:
    """Each rejected bid broke a rule."""
    yield CHECKED
    if any(_objections(bid, state)):
        return
    needed, _ = _credit_needed(bid, state)
    if needed and needed > state[Credit].free(bid.participant) and not bid.after_clearing:
        return
    registrations = _registrations_when_first_made(bid, state)
    if not all(each.signed_statement for each in registrations):
        return
    if not needed or not registrations:
        yield fault(f"bid {bid.bid} of {bid.participant} was rejected, although it broke no rule")
    elif needed <= _credit_when_first_made(bid, state, min):
        yield unproved(f"bid {bid.bid} was judged again; the credit then in use outside its round is taken as recorded")


@check
def matched_bids_stay_covered(event: RoundCleared, state: State) -> Findings:
    """Where a bid needed less credit because of its bidder's own offer, that offer still stood at the clearing."""
    for bid in state[Orders].of(event).matched_bids.values():
        needed, self_offered_mw = _credit_needed(bid, state)
        yield CHECKED
        if self_offered_mw < bid.self_offered_mw and needed > bid.credit_used:
            yield fault(f"bid {bid.bid} uses less credit because of an offer that no longer stands", bid.position)


def _objections(bid: Order, state: State) -> Iterator[str]:
    has_signed = state[Participants].has_signed(bid.participant)
    if not has_signed and not any(each.signed_statement for each in _registrations_when_first_made(bid, state)):
        yield f"{bid.participant} is not registered with a signed statement of its ability to pay (19.9.4)"
    auction, current = state[Auctions].by_name[bid.auction], state[Points].current
    for poi, pow in auction.opened.prohibited:
        if current(poi) == bid.poi and current(pow) == bid.pow:
            yield "its path is prohibited (19.9.2)"
    yield from orders.objections(bid, state)
    yield from long_term_rights.bid_bars(state, auction, bid.participant, bid.path, bid.term)


def _credit_needed(bid: Bid, state: State) -> tuple[Decimal, Decimal]:
    """The bid's credit, and its MW that the bidder is itself offering. Those need less (19.9.1.1)."""
    excused = _excused(bid, state) if state[Orders].of(bid).on_offer else ()
    mw = sum((mw for mw, _ in excused), ZERO)
    return (bid.mw - mw) * _credit_per_mw(bid, state) + sum(mw * per_mw for mw, per_mw in excused), mw


def _excused(bid: Bid, state: State) -> list[tuple[Decimal, Decimal]]:
    """The MW of the bidder's own offers that its earlier bids have not matched, each with the credit for one MW."""
    standing, own = state[Orders].of(bid), (bid.participant, bid.path)
    earlier = [each for each in standing.matched_bids.values() if each.position < bid.position]
    matched = [each for each in earlier if (each.participant, each.path) == own and each.term.overlaps(bid.term)]
    offers = [each for each in standing.on_offer.values() if (each.participant, each.path) == own]
    first = sum((each.self_offered_mw for each in matched), ZERO)
    excused, reached = [], ZERO
    for per_mw, mw in offers_matched(bid, offers):
        excused.append((max(ZERO, min(reached + mw, first + bid.mw) - max(reached, first)), per_mw))
        reached += mw
    return excused


@amended
def offers_matched(bid: Bid, offers: list[Offer]) -> list[tuple[Decimal, Decimal]]:
    """For each offer that the bid matches, the credit for one MW and the MW.

    While the offer stays unsold, the price is at most its reserve. That is all that the bidder could pay.
    """
    return sorted((max(ZERO, each.price or ZERO), each.mw) for each in offers if _would_sell(each, bid))


def _would_sell(offer: Offer, bid: Bid) -> bool:
    """Whether the offer is sure to sell at some price that the bid accepts."""
    if offer.price is None:
        return offer.term.covers(bid.term)
    return offer.term == bid.term and offer.price < given(bid.price, "its price")


def _credit_per_mw(bid: Bid, state: State) -> Decimal:
    """The floor is never negative, so a negative bid offsets nothing."""
    return max(given(bid.price, "its price"), state[Auctions].by_name[bid.auction].opened.credit_floor_per_mw)


def _registrations_when_first_made(bid: Order, state: State) -> list[Registration]:
    """For a bid that is judged again with its terms unchanged, those that could apply to it. Otherwise none."""
    standing = state[Orders].of(bid)
    old = standing.named.get(bid.bid)
    if old is None or not orders.is_restated(bid, state):
        return []
    # A denial withdraws a bid, and so its reversal restates one that was never rejected.
    if type(old) is type(bid) and not state[Denials].was_reversed_for(bid.participant, bid.path, bid.term):
        return []
    if (old.participant, old.mw, old.price) != (bid.participant, bid.mw, bid.price):
        return []
    return state[Participants].could_apply_to(bid.participant, standing.first_stated.get(bid.bid, old))


def _credit_when_first_made(bid: Bid, state: State, pick: Callable[[list[Decimal]], Decimal]) -> Decimal:
    """The highest or the lowest limit that could apply to a bid judged again, less the bidder's earlier live bids."""
    limits = [each.credit_limit for each in _registrations_when_first_made(bid, state)]
    if not limits:
        return ZERO
    standing = state[Orders].of(bid)
    earlier = (standing.live.get(name) for name in takewhile(bid.bid.__ne__, standing.named))
    return pick(limits) - sum(credit_of(each) for each in earlier if each and each.participant == bid.participant)


def _free_when_bidding(bid: Bid, state: State) -> Decimal:
    """For a bid corrected after its round cleared, the round's other bids count in place of its purchases."""
    standing, credit = state[Orders].of(bid), state[Credit]
    other_bids = sum((credit_of(each) for each in standing.live.values() if each.participant == bid.participant), ZERO)
    free = credit.free(bid.participant) + credit.in_round(bid.participant, bid.auction, bid.round) - other_bids
    # An election that came after the round gives way to it.
    later = (each for each in credit.bought_ahead(bid.participant) if not isinstance(each, Sale) or each.elected)
    first_result = next((each.position for each in state[Auctions].of(bid)[1].results), bid.position)
    free += sum(each.credit_used for each in later if (each.in_place_of or each.position) > first_result)
    old = given(standing.named.get(bid.bid), "the bid that it corrects")
    if old.participant != bid.participant:
        return free
    # The bid keeps the credit that it had, and what it was excused.
    excused_mw = min(old.self_offered_mw, bid.mw) if isinstance(old, BidSubmitted) else ZERO
    return max(free, credit_of(old)) + excused_mw * _credit_per_mw(bid, state)
