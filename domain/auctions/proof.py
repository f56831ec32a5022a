"""Proving a round from its certificate, and its money from its prices, by arithmetic alone (19.9.2, 19.9.7)."""

import re
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.closing import award_notices
from domain.auctions.events import (
    AuctionOpened,
    AwardNoticeIssued,
    BidCorrected,
    BidSubmitted,
    BidWithdrawn,
    RoundCleared,
    RoundEntry,
    RoundPlan,
    RoundPriced,
    RoundRecorded,
    RoundRepriced,
    TccAwarded,
    TccOffered,
)
from domain.auctions.model import RoundModel, model_of
from domain.auctions.publication import RoundPublished
from domain.auctions.register import Auction, Auctions
from domain.auctions.settling import CapacityShare, Fill, capacity_shares, settle_round
from domain.core.audit import Proved, Remark, Review, Unproven, findings, mismatches, replayed
from domain.core.books import Books
from domain.core.events import EntryReversed, Record
from domain.core.money import ZERO, cents, dollars
from domain.disputes.rounds import fills_of, shares_of, was_cleared_here
from domain.holdings.title import is_exactly
from solver.api import RoundResult


class Outcome(NamedTuple):
    """The MW that a round's entries should move."""

    fills: Sequence[Fill]
    shares: Sequence[CapacityShare]


def entries_of(books: Books, auction: str, round: str, result: int) -> list[Record[RoundEntry]]:
    later = books.records(RoundEntry, auction=auction, round=round, after=result)
    return [each for each in later if each.event.result == result]


@findings.register
def _round_result(event: RoundPriced, review: Review) -> Iterator[str]:
    entries = entries_of(review.ledger, event.auction, event.round, review.record.position)
    review.accounted_for.update(each.position for each in entries)
    books, name = review.before, f"{event.auction} round {event.round}"
    auction = books[Auctions].named(event.auction)
    held = auction.round(event.round)
    replaced = entries_of(books, event.auction, event.round, held.result) if held.result else []
    yield from _replacement_faults(event, review, auction, replaced)
    if not held.result:
        yield from _late_orders(event, review)
    if unbalanced := sum(posting.amount for each in entries for posting in each.event.postings):
        yield f"the books of {name} do not balance: its charges and payments sum to {dollars(unbalanced)}"
    if isinstance(event, RoundCleared):
        outcome = yield from _certified_outcome(event, books, auction, held.plan, entries)
    elif isinstance(event, RoundRepriced):
        yield Unproven(f"{name} was repriced by hand ({event.reason}): its charges are checked, but not its prices")
        outcome = Outcome(fills_of(replaced), shares_of(replaced))
    elif isinstance(event, RoundPublished):
        yield Unproven(
            f"{name} is as published in {event.source}: its charges are checked, but not its awards or prices"
        )
        prices = (each.event.price for each in entries if isinstance(each.event, TccAwarded))
        outcome = Outcome(
            [fill._replace(price=price) for fill, price in zip(fills_of(entries), prices, strict=True)], ()
        )
    else:
        yield Unproven(f"{name} was recorded from elsewhere: its charges are checked, but not its awards or prices")
        # A correction keeps the capacity that the round used, and a rerun of an earlier round works it out afresh.
        kept = held.result and shares_of(entries) == shares_of(replaced)
        outcome = Outcome(
            fills_of(entries), shares_of(replaced) if kept else capacity_shares(books, auction, held.plan)
        )
    if not isinstance(event, RoundCleared):
        yield from _sales_without_their_lots(books, entries)
    if event.award_count != len(outcome.fills):
        yield f"{name} states {event.award_count} awards, but has {len(outcome.fills)}"
    yield from mismatches(review, replayed(books, settle_round(books, auction, event, *outcome))[1:], entries)


def _replacement_faults(
    event: RoundPriced, review: Review, auction: Auction, replaced: Sequence[Record[RoundEntry]]
) -> Iterator[str]:
    held = auction.rounds[event.round]
    if auction.final:
        yield f"auction {event.auction} was final, and yet round {event.round} got a new result (19.9.6)"
    if held.cancelled:
        yield f"round {event.round} has a result, although {held.closed_because()}"
    if held.result and not (event.reason or isinstance(event, RoundPublished)):
        yield f"it replaces the result at position {held.result}, and gives no reason"
    if isinstance(event, RoundRecorded | RoundPublished) and was_cleared_here(review.before, auction, event.round):
        yield f"round {event.round} was cleared here, and yet its result is replaced by one from elsewhere"
    if replaced:
        reversals = review.before.records(
            EntryReversed, auction=event.auction, round=event.round, after=held.result or 0
        )
        reversed_at = {each.event.reverses: each.position for each in reversals}
        for each in replaced:
            if each.position in reversed_at:
                review.accounted_for.add(reversed_at[each.position])
            else:
                text = f"its result was replaced at position {review.record.position}, but it was not reversed"
                yield Remark(text, cites=[each.position])


def _late_orders(first_result: RoundPriced, review: Review) -> Iterator[str]:
    """Once a round has cleared, its bids change only by a correction, which gives a reason."""
    where = {"auction": first_result.auction, "round": first_result.round}
    kinds, corrected_at = (BidSubmitted, TccOffered, BidWithdrawn), 0
    for record in review.ledger.records(*kinds, after=review.record.position, **where):
        if isinstance(record.event, BidCorrected):
            corrected_at = record.position
        elif record.position != corrected_at + 1:
            yield Remark(f"{record.event.summary()}, after the round had cleared", cites=[record.position])


def _certified_outcome(
    event: RoundCleared, books: Books, auction: Auction, plan: RoundPlan, entries: Sequence[Record[RoundEntry]]
) -> Generator[str, None, Outcome]:
    """The model is built afresh from the recorded network, rights and bids, so the result vouches for nothing."""
    model, name = model_of(books, auction, plan), f"{event.auction} round {event.round}"
    answer = RoundResult(
        steps=_awarded_steps(model, entries),
        prices=tuple({point: float(price) for point, price in each.by_point.items()} for each in event.prices),
        certificate=event.certificate,
    )
    faults = [_naming_bids(fault, model) for fault in books.services.checker().faults(model.request, answer)]
    stated = {
        "scaling factor": event.scale == auction.scale(plan),
        "networks": event.network_positions == model.dated.network_positions,
        "stretches": tuple(each.term for each in event.stretches) == model.dated.terms,
        "priced periods": tuple(each.term for each in event.prices) == model.periods,
        "notes on bids": faults or event.notes == dict(model.notes(answer)),
    }
    faults += [f"it misstates its {what}" for what, true in stated.items() if not true]
    yield from (f"{name}: {fault}" for fault in faults)
    if not faults:
        value, bound = (cents(Decimal(each)) for each in (event.certificate.value, event.certificate.bound))
        gap = dollars(max(ZERO, bound - value))
        yield Proved(f"{name} is feasible and rightly priced; worth {dollars(value)}, within {gap} of the bound")
    return Outcome(model.fills(answer.steps), capacity_shares(books, auction, plan))


def _awarded_steps(model: RoundModel, entries: Sequence[Record[RoundEntry]]) -> tuple[int, ...]:
    """What is no whole step, or answers no bid, is lost here, and found when the entries are compared."""
    awarded: defaultdict[str, Decimal] = defaultdict(Decimal)
    for each in entries:
        if isinstance(each.event, TccAwarded):
            awarded[each.event.bid] += each.event.mw
    return tuple(int(sum(awarded[each.order.bid] for each in group) // model.step_mw) for group in model.groups)


def _naming_bids(fault: str, model: RoundModel) -> str:
    def bids(order: re.Match[str]) -> str:
        return "bid " + ", ".join(each.order.bid for each in model.groups[int(order[1])][:5])

    return re.sub(r"^order (\d+)", bids, fault)


def _sales_without_their_lots(books: Books, entries: Sequence[Record[RoundEntry]]) -> Iterator[str]:
    for position, _, award, *_ in entries:
        if isinstance(award, TccAwarded) and award.side == "sell" and award.movements:
            sold, path = [lot.reversed() for lot in award.movements], (award.poi, award.pow)
            if not is_exactly(books, sold, award.participant, path, award.term, award.hours, award.mw):
                yield Remark(f"{award.summary()}, but gave up other MW", cites=[position])


@findings.register
def _opening(event: AuctionOpened, review: Review) -> Iterator[str]:
    if (again := review.ledger[Auctions].named(event.auction).position) != review.record.position:
        yield Remark(f"it opens auction {event.auction} again, after event {review.record.position}", cites=[again])


@findings.register
def _offer(event: TccOffered, review: Review) -> Iterator[str]:
    hours, path = review.ledger[Auctions].named(event.auction).round(event.round).plan.hours, (event.poi, event.pow)
    if not is_exactly(review.ledger, event.lots, event.participant, path, event.term, hours, event.mw):
        yield f"{event.summary()}, but pledged other MW"


@findings.register
def _award_notices(event: AwardNoticeIssued, review: Review) -> Iterator[str]:
    """The first notice of a run is checked together with the rest."""
    position = review.record.position
    if position not in review.accounted_for:
        due = list(award_notices(review.before, review.before[Auctions].named(event.auction)))
        issued = review.ledger.records(AwardNoticeIssued, auction=event.auction, after=position - 1)
        yield from mismatches(
            review, due, [each for index, each in enumerate(issued) if each.position == position + index]
        )
