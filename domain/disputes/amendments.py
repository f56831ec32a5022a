"""Amending an auction: another network, corrected revenue shares, or its cancellation."""

from collections.abc import Iterator
from decimal import Decimal

from domain.auctions.actions import AmendAuction
from domain.auctions.auction import Auction, Round
from domain.auctions.events import AuctionAmended, BidWithdrawn
from domain.auctions.opening import check_shares
from domain.auctions.orders import live_orders
from domain.auctions.readmission import bids_judged_again
from domain.auctions.state import Auctions
from domain.capacity.events import CapacityStep, CapacityStepReversed
from domain.capacity.steps import in_force
from domain.core.action_dates import require_not_before_input
from domain.core.api import Books, Event, Refused, decides, require
from domain.disputes.reruns import held_rounds, rounds_from
from domain.fixed_price.actions import CorrectFixedPrice
from domain.fixed_price.corrections import correct_fixed_price
from domain.fixed_price.events import NominationsAllocated
from domain.fixed_price.state import FixedPrices
from domain.network.choice import networks_for


@decides(AmendAuction)
def amend_auction(action: AmendAuction, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    auction.require_not_final()
    require_not_before_input(books, books.record(auction.position))
    require(action.network or not action.round, "give `round` only with the `network` that it should have had")
    changes_terms = action.network is not None or action.revenue_shares is not None
    require(changes_terms != action.cancel, "give either a network or revenue_shares, or else cancel")
    if action.cancel:
        yield from _cancellation(books, auction, action.reason)
        return
    check_shares(books, action.revenue_shares or {})
    networks = {} if action.network is None else networks_for(books, action.network)
    served = _rounds_served(books, auction, action.round) if networks else []
    old_shares = auction.opened.revenue_shares
    yield AuctionAmended(
        auction=auction.name,
        reason=action.reason,
        networks=networks,
        rounds=tuple(each.plan.round for each in served),
        corrects_rounds=bool(action.round),
        revenue_shares=action.revenue_shares,
    )
    for round in served:
        if not round.closed_because():
            yield from bids_judged_again(books, auction, round)
    if auction.opened.revenue_shares != old_shares:
        yield from _fixed_prices_shared_again(books, auction, old_shares, action.reason)


def _fixed_prices_shared_again(
    books: Books, auction: Auction, old_shares: dict[str, Decimal], reason: str
) -> Iterator[Event]:
    """A Fixed Price award that was made during the auction takes its shares, unless it was given others."""
    for award in list(books[FixedPrices].awards.values()):
        took_them = award.auction == auction.name and award.revenue_shares == old_shares
        if took_them and award.tcc == award.origin and award.requested_mw and not award.final:
            shares = auction.opened.revenue_shares
            yield from correct_fixed_price(
                CorrectFixedPrice(tcc=award.tcc, revenue_shares=shares, reason=reason), books
            )


def _rounds_served(books: Books, auction: Auction, first_corrected: str | None) -> list[Round]:
    """A round that has cleared keeps its network, unless the amendment corrects it."""
    if first_corrected and not auction.round(first_corrected).first_result:
        raise Refused(f"round {first_corrected} has not cleared, so leave `round` out", code="wrong_state")
    corrected = rounds_from(auction, first_corrected) if first_corrected else []
    served = [each for each in auction.rounds.values() if each in corrected or not each.first_result]
    if all(each.closed_because() for each in served) and not corrected:
        books.notes.append(f"every round of {auction.name} has cleared, so only rerun_round will use the new network")
        return []
    return served


def _cancellation(books: Books, auction: Auction, reason: str) -> Iterator[Event]:
    if held := [each for each in held_rounds(auction) if each.result]:
        raise Refused(
            f"round {held[0].plan.round} of {auction.name} has cleared, so the auction cannot be cancelled: first "
            f"reverse event {held[0].first_result}, which takes that round back, with those that followed it",
            code="too_late",
        )
    share = books.latest(NominationsAllocated, auction=auction.name)
    problem = f"the Fixed Price share of {auction.name} has used capacity: reverse its nominations, and run catch_up"
    require(not (share and share.event.movements), problem, "wrong_state")
    for name, round in auction.rounds.items():
        for standing in () if round.cancelled else live_orders(books, auction.name, name):
            yield BidWithdrawn.based_on(standing.order, credit_freed=standing.credit_used, reason=reason)
    for step in reversed(in_force(books, CapacityStep, auction.name)):
        yield CapacityStepReversed.of(step, reason)
    yield AuctionAmended(auction=auction.name, reason=reason, cancelled=True)
