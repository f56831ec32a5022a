"""A round's bids and offers as they stand."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Literal, NamedTuple

from domain.auctions.events import BidRejected, BidWithdrawn, Order, RoundPlan
from domain.auctions.state import Auction
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import Refused
from domain.core.events import Event, Record


class Standing(NamedTuple):
    order: Order
    position: int
    submitted_at: datetime
    status: Literal["accepted", "rejected", "withdrawn"]
    reason: str | None = None


def standings(books: Books, auction: str, round: str, bid: str | None = None) -> dict[str, Standing]:
    """By bid, in the order of submission."""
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


def standing(books: Books, auction: str, round: str, bid: str, participant: str | None = None) -> Standing:
    """To a participant, another's bid looks like no bid at all."""
    found = standings(books, auction, round, bid).get(bid)
    if found is None or participant not in (None, found.order.participant):
        raise Refused(
            f"there is no bid {bid!r}{f' of {participant}' if participant else ''} in {auction} round {round}"
        )
    return found


def new_bid_name(books: Books, auction: str, round: str, wanted: str | None) -> str:
    if wanted is None:
        return books.fresh_name("B", lambda name: books.has_ref(auction, round, name))
    if books.has_ref(auction, round, wanted):
        raise Refused(f"{auction} round {round} already has a bid named {wanted!r}")
    return wanted


def order_term(plan: RoundPlan, start: date | None, end: date | None) -> Term:
    return Term(start or plan.start, end or plan.end)


def term_problem(auction: Auction, plan: RoundPlan, term: Term) -> str | None:
    """A term is a run of the round's priced periods (19.9.4)."""
    if term == (plan.start, plan.end):
        return None
    periods = auction.periods(plan)
    starts, ends = {each.start for each in periods}, {each.end for each in periods}
    if term.start <= term.end and term.start in starts and term.end in ends:
        return None
    unit = {"balance_of_period": "whole months of ", "end_state": "whole Capability Periods of "}
    return f"round {plan.round} sells {unit.get(auction.opened.kind, '')}{plan.term}, not {term} (19.9.4)"
