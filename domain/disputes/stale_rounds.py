"""A round is stale when an order, a limit, a right, a credit or a share that it rests on has been corrected."""

from collections.abc import Iterator
from functools import cache, partial

from domain.auctions.auction import Auction, Round
from domain.auctions.events import (
    AuctionAmended,
    BidCorrected,
    BidRejected,
    CapacityPaid,
    Order,
    RoundEntry,
    RoundPriced,
    TccOffered,
    auction_scope,
)
from domain.auctions.state import Auctions
from domain.capacity.denials import bars
from domain.core.actions import record
from domain.core.api import Books, Derived, Entry, EntryReversed, Event, any_of, derives, events_since, share_hours
from domain.core.staleness import InputsSince, left_to_stand
from domain.disputes.changed_rights import known_to, rights_seen_since
from domain.disputes.reruns import held_rounds, rerun, rounds_from
from domain.disputes.rounds import correctable, was_cleared_here, was_published
from domain.disputes.trials import has_changed, scratch
from domain.fixed_price.events import RenewalIntended, RenewalRightRestored
from domain.network.events import NetworkLoaded
from domain.participants.events import ParticipantRegistered

RENEWALS = (RenewalIntended, RenewalRightRestored)


@derives(
    "result",
    inputs=(
        BidCorrected,
        TccOffered,
        NetworkLoaded,
        AuctionAmended,
        ParticipantRegistered,
        RoundPriced,
        Entry,
        *RENEWALS,
    ),
    remedy="rerun_round",
)
def cleared_rounds(books: Books) -> Iterator[Derived]:
    for auction in books[Auctions].by_name.values():
        # The trial of one round takes the later ones along, so they need none of their own.
        unchanged: set[str] = set()
        for round in () if auction.final else held_rounds(auction):
            if round.first_result and round.cleared:
                yield _result_of(books, auction, round, round.first_result, round.cleared, unchanged)


def _result_of(books: Books, auction: Auction, round: Round, made: int, cleared: int, unchanged: set[str]) -> Derived:
    name = round.plan.round
    inputs = _inputs(books, auction, round, made)

    def why() -> str:
        corrected = next(what for what, inputs_since in inputs.items() if any(inputs_since(cleared)))
        return f"{corrected} was corrected after round {name} cleared"

    def difference() -> str | None:
        if round.awaits_rerun:
            return why()
        if name in unchanged:
            return None
        trial = scratch(books)
        record(trial, _held_again(trial, auction.name, name, "a trial"))
        if has_changed(trial, books.position):
            return why()
        unchanged.update(each.plan.round for each in rounds_from(auction, name))
        return None

    return Derived(
        subject=auction.name,
        scope=auction_scope(auction.name),
        made=made,
        position=cleared,
        term=round.plan.term,
        hours=round.plan.hours,
        inputs_since=any_of(*inputs.values()),
        difference=difference,
        refresh=lambda reason: _held_again(books, auction.name, name, reason or why()),
    )


def _held_again(books: Books, auction_name: str, round: str, reason: str) -> Iterator[Event]:
    auction = correctable(books, auction_name, round)
    return rerun(books, auction, rounds_from(auction, round), reason)


def left_to_stand_at(books: Books, auction: Auction) -> int:
    """Give the position at which the auction's result was last left to stand, or 0."""
    return left_to_stand(books).get(("result", auction.name), 0)


def may_clear_otherwise(books: Books, auction: Auction) -> bool:
    """Tell whether any round has had an input since it cleared, other than the revenue shares."""
    return any(
        any(any_of(*_inputs(books, auction, round, round.first_result, with_shares=False).values())(round.cleared))
        for round in held_rounds(auction)
        if round.first_result and round.cleared
    )


def _inputs(
    books: Books, auction: Auction, round: Round, made: int, with_shares: bool = True
) -> dict[str, InputsSince]:
    """Give each kind of input, under the words for it."""
    name = round.plan.round

    @cache
    def offered_tccs() -> set[str]:
        offers = books.records(TccOffered, auction=auction.name, round=name)
        return {lot.tcc for offer in offers for lot in offer.event.lots}

    def is_own(event: Event) -> bool:
        return event.tags()[:2] == (auction.name, name)

    def corrects_it(amended: AuctionAmended) -> bool:
        # New shares do not reopen a result that was left to stand, as its residual can follow them alone.
        has_new_shares = with_shares and amended.revenue_shares is not None
        return name in amended.rounds or (has_new_shares and not left_to_stand_at(books, auction))

    inputs = {"the auction": events_since(books, (AuctionAmended,), corrects_it, auction=auction.name)}
    if was_published(books, auction, name):
        return inputs
    inputs["a bid"] = events_since(books, (BidCorrected,), auction=auction.name, round=name)
    inputs["an offer"] = events_since(books, (TccOffered,), auction=auction.name, round=name)
    inputs["a denial"] = partial(_denials_since, books, auction, name)
    inputs["a registration"] = partial(_registrations_since, books, auction, name, made)
    for network in round.networks:
        inputs[f"the network {network}"] = events_since(books, (NetworkLoaded,), lambda each: each.reason, ref=network)
    for earlier in held_rounds(auction):
        if (earlier.first_result or 0) < made and share_hours(earlier.plan.hours, round.plan.hours):
            inputs[f"round {earlier.plan.round}"] = _cleared_since(earlier)
    rights = rights_seen_since(books, made, round.plan.term, is_own, lambda tcc: tcc in offered_tccs())
    if was_cleared_here(books, auction, name):
        rights = known_to(books, round.networks, rights)
    last_award = cache(partial(_last_award, books, round))
    inputs["a renewal"] = events_since(books, RENEWALS, lambda each: each.reason)
    inputs["a right"] = lambda after: rights(last_award() if after == round.cleared else after)
    inputs["the credit in use"] = partial(_credit_freed_since, books, auction, name)
    return inputs


def _last_award(books: Books, round: Round) -> int:
    """A round's awards straight follow its result. None of them is its input, so they need not be read."""
    cleared = round.cleared or 0
    position = min(cleared + round.award_count, books.position)
    event = books.record(position).event
    return position if isinstance(event, RoundEntry) and event.result == cleared else cleared


def _registrations_since(books: Books, auction: Auction, round: str, made: int, after: int) -> Iterator[int]:
    for each in books.records(ParticipantRegistered, after=after):
        party = each.event.participant
        reaches_back = each.event.reason or each.at <= books.record(made).at
        if reaches_back and books.latest(Order, CapacityPaid, auction=auction.name, round=round, participant=party):
            yield each.position


def _denials_since(books: Books, auction: Auction, round: str, after: int) -> Iterator[int]:
    for bar in bars(books):
        if bar.changed_at > after and books.latest(Order, auction=auction.name, round=round, participant=bar.bidder):
            yield bar.changed_at


def _credit_freed_since(books: Books, auction: Auction, round: str, after: int) -> Iterator[int]:
    """A rejected bid may have lacked the credit that an earlier purchase, since reversed, was using."""
    reversals = books.records(EntryReversed, after=after)
    if others := [each for each in reversals if each.event.tags()[:2] != (auction.name, round)]:
        rejected = {each.event.participant for each in books.records(BidRejected, auction=auction.name, round=round)}
        yield from (each.position for each in others if each.event.tags().parties & rejected)


def _cleared_since(round: Round) -> InputsSince:
    return lambda after: [round.cleared] if round.cleared and round.cleared > after else []
