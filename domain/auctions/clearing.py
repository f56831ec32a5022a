"""Clearing a round (19.9.5, 19.9.7), or recording one that was cleared elsewhere."""

from collections.abc import Iterator
from itertools import takewhile

from domain.auctions.actions import ClearRound, Engine
from domain.auctions.events import Dated, RoundCleared, RoundPlan
from domain.auctions.model import model_of
from domain.auctions.released_capacity import capacity_shares
from domain.auctions.settling import settle_round
from domain.auctions.stage_two import terminate_if_due
from domain.auctions.state import Auction, Auctions
from domain.core.books import Books
from domain.core.calendar import share_hours
from domain.core.errors import Refused
from domain.core.events import Event


def next_round(auction: Auction, name: str) -> RoundPlan:
    """Rounds clear in their planned order, but on-peak, off-peak and later-starting ones apart."""
    plan = auction.open_round(name)
    for earlier in takewhile(lambda each: each.round != name, auction.opened.rounds):
        related = share_hours(earlier.hours, plan.hours) and earlier.start == plan.start
        if related and not auction.rounds[earlier.round].closed_because():
            hint = ", or end_stage_two" if earlier.stage == 2 else ""
            raise Refused(f"rounds clear in order: clear round {earlier.round} of {auction.name} first{hint} (19.9.1)")
    return plan


def clear(
    books: Books, auction: Auction, plan: RoundPlan, engine: Engine = "highs", reason: str | None = None
) -> Iterator[Event]:
    model = model_of(books, auction, plan, engine)
    answer = books.services.solver().clear(model.request)
    if faults := books.services.checker().faults(model.request, answer):
        raise Refused(*(f"the solver's answer fails its check: {fault}" for fault in faults))
    if exceeded := answer.certificate.exceeded:
        names = ", ".join(sorted({limit.element for limit in exceeded})[:10])
        books.notes.append(f"round {plan.round}: outstanding rights alone exceed the limits of {names}")
    fills = model.fills(answer.steps)
    result = RoundCleared(
        auction=auction.name,
        round=plan.round,
        prices=model.prices(answer),
        award_count=len(fills),
        reason=reason,
        scale=auction.scale(plan),
        engine=engine,
        network_positions=model.dated.network_positions,
        stretches=tuple(Dated(start=term.start, end=term.end) for term in model.dated.terms),
        certificate=answer.certificate,
        notes=dict(model.notes(answer)),
    )
    yield from settle_round(books, auction, result, fills, capacity_shares(books, auction, plan))


def clear_round(action: ClearRound, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    plan = next_round(auction, action.round)
    yield from clear(books, auction, plan, action.engine)
    if plan.stage == 2:
        yield from terminate_if_due(books, auction, plan)
