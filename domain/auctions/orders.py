"""A round's bids and offers as they stand."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, NamedTuple

from domain.auctions.auction import Auction, Round
from domain.auctions.events import BidRejected, BidSubmitted, BidWithdrawn, Order, RoundPlan
from domain.core.api import ZERO, Books, Event, Record, Refused, Term
from domain.network.state import NetworkPoints, Points

SOLD_IN_UNITS_OF = {"balance_of_period": "whole months of ", "end_state": "whole Capability Periods of "}


class Standing(NamedTuple):
    """This is the latest version of a bid or an offer, and what has become of it."""

    order: Order
    position: int
    submitted_at: datetime
    """This is the time of its first version."""
    status: Literal["accepted", "rejected", "withdrawn"]
    reason: str | None = None

    @property
    def credit_used(self) -> Decimal:
        """Only a live bid uses credit."""
        return self.order.credit_used if self.status == "accepted" and isinstance(self.order, BidSubmitted) else ZERO


def standings(books: Books, auction: str, round: str, bid: str | None = None) -> dict[str, Standing]:
    """Give the round's orders by name, in the order of submission."""
    return standings_from(books.records(Order, BidWithdrawn, auction=auction, round=round, ref=bid))


def standings_from(records: Iterable[Record[Event]]) -> dict[str, Standing]:
    found: dict[str, Standing] = {}
    for record in records:
        event = record.event
        if isinstance(event, Order):
            submitted_at = found[event.bid].submitted_at if event.bid in found else record.at
            if type(event) is BidRejected:
                found[event.bid] = Standing(event, record.position, submitted_at, "rejected", event.reason)
            else:
                found[event.bid] = Standing(event, record.position, submitted_at, "accepted")
        elif isinstance(event, BidWithdrawn):
            found[event.bid] = found[event.bid]._replace(status="withdrawn", reason=event.reason)
    return found


def live_orders(books: Books, auction: str, round: str) -> list[Standing]:
    """Give the bids, offers and releases that take part in the round."""
    return [each for each in standings(books, auction, round).values() if each.status == "accepted"]


def standing(books: Books, auction: str, round: str, bid: str, participant: str | None = None) -> Standing:
    """To a participant, another's bid looks like no bid at all."""
    found = standings(books, auction, round, bid).get(bid)
    if found is None or participant not in (None, found.order.participant):
        whose = f" of {participant}" if participant else ""
        raise Refused(f"there is no bid {bid!r}{whose} in {auction} round {round}", code="unknown_name")
    return found


def new_bid_name(books: Books, auction: str, round: str, wanted: str | None) -> str:
    if wanted is None:
        return books.fresh_name("B", lambda name: books.has_ref(auction, round, name))
    if books.has_ref(auction, round, wanted):
        raise Refused(f"{auction} round {round} already has a bid named {wanted!r}", code="duplicate")
    return wanted


def order_term(plan: RoundPlan, start: date | None, end: date | None) -> Term:
    return Term(start or plan.start, end or plan.end)


def require_term_on_sale(auction: Auction, plan: RoundPlan, term: Term) -> None:
    """An order's term is a run of the round's priced periods (19.9.4)."""
    periods = auction.periods(plan)
    starts_a_period = any(each.start == term.start for each in periods)
    ends_a_period = any(each.end == term.end for each in periods)
    if not (term.start <= term.end and starts_a_period and ends_a_period):
        units = SOLD_IN_UNITS_OF.get(auction.opened.kind, "")
        raise Refused(f"round {plan.round} sells {units}{plan.term}, not {term} (19.9.4)")


def require_on_sale(books: Books, auction: Auction, round: Round, path: tuple[str, str], term: Term) -> None:
    require_term_on_sale(auction, round.plan, term)
    for point in path:
        require_on_network(books, round, point)


def require_on_network(books: Books, round: Round, point: str) -> None:
    points = books[Points]
    for network in round.networks:
        if books[NetworkPoints].by_network[network].isdisjoint(points.all_keys(point)):
            problem = f"the point {points.name(point)} is not on the auction's network, {network}"
            raise Refused(problem, code="unknown_name")
