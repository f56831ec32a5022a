"""Offers and releases. MW on offer are pinned to particular TCCs, and cannot be sold or offered again (19.9.1)."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from domain.auctions.actions import Offer, Release, Sell
from domain.auctions.events import (
    RoundPlan,
    TccOffered,
    TccReleased,
)
from domain.auctions.orders import new_bid_name, order_term, term_problem
from domain.auctions.selling import owned, take_for_sale
from domain.auctions.state import Auction, Auctions, Round
from domain.core.books import Books
from domain.core.calendar import CLASSES, Term, share_hours
from domain.core.errors import Refused
from domain.core.events import Event, Movement
from domain.core.money import ZERO, round_down
from domain.holdings.lots import net
from domain.network.state import NetworkPoints, Points
from domain.participants.state import Participants


def network_problem(books: Books, held: Round, points: Sequence[str]) -> str | None:
    for network in held.networks:
        present = books[NetworkPoints].by_network[network]
        for point in points:
            if point not in present and present.isdisjoint(books[Points].all_keys(point)):
                return f"the point {books[Points].name(point)} is not on the auction's network, {network}"
    return None


def lots_to_sell(
    books: Books, auction: Auction, plan: RoundPlan, seller: str, path: tuple[str, str], mw: Decimal, term: Term,
    tcc: str | None = None, less: Iterable[Movement] = (),
) -> tuple[Movement, ...]:  # fmt: skip
    """Capacity that the round releases by itself is not the seller's to offer."""
    free = net([*owned(books, seller, path, tcc), *(lot.reversed() for lot in less)])
    held = [lot for lot in free if lot.kind not in auction.released_kinds(plan)]
    return tuple(take_for_sale(books, seller, held, mw, term, plan.hours, "auction"))


def order(action: Sell, books: Books, round: str, mw: Decimal) -> dict[str, Any]:
    auction = books[Auctions].named(action.auction)
    plan, path = auction.open_round(round), books[Points].path(action.poi, action.pow)
    books[Participants].named(action.holder)
    term = order_term(plan, action.start, action.end)
    if problem := term_problem(auction, plan, term) or network_problem(books, auction.rounds[round], path):
        raise Refused(problem)
    return {
        "auction": action.auction,
        "round": round,
        "bid": new_bid_name(books, action.auction, round, action.bid),
        "participant": action.holder,
        "poi": path[0],
        "pow": path[1],
        "mw": mw,
        "start": term.start,
        "end": term.end,
        "lots": lots_to_sell(books, auction, plan, action.holder, path, mw, term, action.tcc),
    }


def offer_tccs(action: Offer, books: Books) -> Iterator[Event]:
    yield TccOffered(**order(action, books, action.round, action.mw), price=action.price)


def release_tccs(action: Release, books: Books) -> Iterator[Event]:
    shares = {action.round: action.mw} if action.round else _spread(action, books)
    for round, mw in shares.items():
        if mw:
            yield TccReleased(**order(action, books, round, mw))


def _spread(action: Release, books: Books) -> dict[str, Decimal]:
    """Rounded down to the step, with the rest in the last round (2000 edition, 9.1)."""
    auction = books[Auctions].named(action.auction)
    covered: list[RoundPlan] = []
    refusal = Refused(f"{action.auction} has no Stage 1 round left to release into")
    for held in auction.rounds.values():
        if held.plan.percent and not held.closed_because() and not auction.starts_later(held.plan):
            try:
                order(action, books, held.plan.round, action.mw)
            except Refused as error:
                refusal = error
            else:
                covered.append(held.plan)
    if not covered:
        raise refusal
    shares: dict[str, Decimal] = {}
    for hours in CLASSES["all"]:
        plans = [plan for plan in covered if share_hours(plan.hours, hours)]
        total, left_mw = sum((plan.percent or ZERO for plan in plans), ZERO), action.mw
        for plan in plans:
            share_mw = round_down(action.mw * (plan.percent or ZERO) / total, auction.opened.mw_step)
            left_mw -= shares.setdefault(plan.round, left_mw if plan is plans[-1] else share_mw)
    return shares
