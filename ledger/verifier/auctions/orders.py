"""What bids and offers have in common, and how either is withdrawn or corrected (19.9.3, 19.9.4)."""

from collections.abc import Iterator

from ledger.format import events
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.auctions.order_books import Orders, credit_of
from ledger.verifier.core.checking import Book, State, check, check_in_evidence
from ledger.verifier.core.quantities import ZERO, Term
from ledger.verifier.core.verdicts import CHECKED, Findings, fault, stated, unless
from ledger.verifier.network.books import Networks, network_on
from ledger.verifier.network.points import Points, PointsChanged


class OnSale(Book):
    """The terms and the points that each round sells, kept because a round may have a million bids."""

    in_evidence = "with_gaps"
    _cached_periods: dict[tuple[str, str], list[Term]] = {}
    _cached_points: dict[tuple[str, str], set[str] | None] = {}

    def see(self, event: events.NetworkLoaded | PointsChanged | events.RoundAnnounced | events.AuctionAmended) -> None:
        self._cached_periods.clear()
        self._cached_points.clear()

    def has_term(self, order: events.Order) -> bool:
        """A term is a run of the round's priced periods."""
        if (key := (order.auction, order.round)) not in self._cached_periods:
            auction, held = self.state[Auctions].of(order)
            self._cached_periods[key] = auction.periods(held.plan)
        starts, ends = zip(*self._cached_periods[key], strict=True)
        return order.start in starts and order.end in ends and order.start <= order.end

    def has_point(self, order: events.Order, point: str) -> bool:
        """A point must be on every network of the round, if the auction has any."""
        if (key := (order.auction, order.round)) not in self._cached_points:
            auction, held = self.state[Auctions].of(order)
            networks = auction.networks_of(order.round)
            names = {network_on(networks, month.start) for month in held.plan.term.months() if networks}
            on_each = [set(self.state[Networks].model(name).points) for name in names]
            self._cached_points[key] = set.intersection(*on_each) if names else None
        points = self._cached_points[key]
        return point in (self.state[Points].by_key if points is None else points)


def is_restated(order: events.Order, state: State) -> bool:
    """Whether the order is the new form of the one that the event before it corrected."""
    before, where = state.previous, (order.auction, order.round, order.bid)
    return isinstance(before, events.BidCorrected) and (before.auction, before.round, before.bid) == where


def was_left_out(order: events.Order, state: State) -> bool:
    """Whether it is an offer that the ISO added, with a reason, to a round that had cleared and was not final."""
    auction, held = state[Auctions].of(order)
    return isinstance(order, events.Offer) and bool(held.cleared_here and order.reason and not auction.finalized)


def objections(order: events.Order, state: State) -> Iterator[str]:
    """Why the round cannot take an order for this time, term and path, whoever made it."""
    _, held = state[Auctions].of(order)
    on_sale = state[OnSale]
    if not held.is_open and (held.cancelled or not (is_restated(order, state) or was_left_out(order, state))):
        yield "it came after the round had cleared or was called off"
    if not on_sale.has_term(order):
        yield f"the round does not sell {order.term}"
    if order.poi == order.pow:
        yield "its POI and its POW are one point"
    for point in (order.poi, order.pow):
        if not on_sale.has_point(order, point):
            yield f"the auction has no point {point}"


@check
@check_in_evidence
def order_record(order: events.Order, state: State) -> Findings:
    """Each bid and offer is for some MW, and has a name of its own in its round."""
    yield CHECKED
    if order.mw <= 0 or (order.price is None) != (isinstance(order, events.TccReleased)):
        yield fault("its MW or its price is impossible")
    earlier = state[Orders].of(order).named.get(order.bid)
    restated = earlier is not None and is_restated(order, state)
    if earlier and not restated:
        yield fault(f"event {earlier.position} already used the name {order.bid} in this round")
    if earlier and restated and (isinstance(earlier, events.Offer)) != (isinstance(order, events.Offer)):
        yield fault("a correction turned a bid into an offer, or an offer into a bid")
    if order.after_clearing != (
        (restated or was_left_out(order, state)) and bool(state[Auctions].of(order)[1].results)
    ):
        yield fault("it misstates whether it corrects an order after its round cleared")


@check
@check_in_evidence
def withdrawal(event: events.BidWithdrawn, state: State) -> Findings:
    """Each withdrawn order was live, and was withdrawn by its own participant before the round cleared."""
    order = state[Orders].of(event).live.get(event.bid)
    yield from unless(state[Auctions].of(event)[1].is_open, "it came after the round had cleared or was called off")
    if order is None:
        state[Orders].require_whole(event.participant)
        yield fault(f"there is no live order {event.bid} to withdraw")
    else:
        yield from stated(event, participant=order.participant, credit_freed=credit_of(order))


@check
def order_correction(event: events.BidCorrected, state: State) -> Findings:
    """Each correction of an order gave a reason, and came before the auction was final (19.9.6)."""
    auction, held = state[Auctions].of(event)
    yield from unless(not auction.finalized and not held.cancelled, "the auction was final, or the round called off")
    yield from unless(event.reason, "it gives no reason")
    orders = state[Orders].of(event)
    if event.bid not in orders.named:
        state[Orders].require_whole()
        yield fault(f"there is no order {event.bid} to correct")
        return
    order = orders.named[event.bid]
    ties_up_credit = event.bid in orders.live and order.position > orders.ended_at and not order.after_clearing
    in_use = credit_of(order) if ties_up_credit else ZERO
    yield from stated(event, participant=order.participant, credit_freed=in_use)
