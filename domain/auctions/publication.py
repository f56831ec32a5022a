"""How a report published for a round held elsewhere joins what is already known of that round."""

from collections.abc import Generator, Iterator, Sequence

from domain.auctions.actions import Publication
from domain.auctions.closing import entries_in_force, reversals
from domain.auctions.events import (
    AuctionOpened,
    PeriodPrices,
    RoundAnnounced,
    RoundPlan,
    RoundPublished,
    TccAwarded,
)
from domain.auctions.orders import standings
from domain.auctions.priced_rounds import priced_round
from domain.auctions.released_capacity import capacity_shares
from domain.auctions.settling import Fill, settle_round
from domain.auctions.state import Auction, Auctions
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import require
from domain.core.events import Event
from domain.network.state import Points


def held_in(action: Publication, books: Books, terms: Sequence[Term]) -> Generator[Event, None, Auction]:
    """The auction, with a round that covers these terms. Reports may come in any order, and with gaps."""
    span = Term(min(term.start for term in terms), max(term.end for term in terms))
    plan = RoundPlan(round=action.round, start=span.start, end=span.end)
    if action.auction not in books[Auctions].by_name:
        books.notes.append(f"registered the auction {action.auction}")
        yield AuctionOpened(auction=action.auction, kind=action.kind, rounds=(plan,))
    auction = books[Auctions].named(action.auction)
    if any(each.percent for each in auction.opened.rounds):
        _require_unused(action, books, auction)
        plan = auction.round(action.round).plan
    elif action.round in auction.rounds:
        known = auction.rounds[action.round].plan
        wider = RoundPlan(round=action.round, start=min(span.start, known.start), end=max(span.end, known.end))
        plan = wider if auction.opened.kind == "balance_of_period" else known
    require(
        plan.term.covers(span) if len(auction.periods(plan)) > 1 else plan.term == span,
        f"round {action.round} of {action.auction} is for {plan.term}, not {span}; name another with --round",
    )
    if plan not in auction.opened.rounds:
        yield RoundAnnounced(auction=action.auction, plan=plan)
    return auction


def _require_unused(action: Publication, books: Books, auction: Auction) -> None:
    """A round that was planned here may take published results in place of its own, but never on top of them."""
    held = auction.round(action.round)
    published = books.latest(RoundPublished, auction=action.auction, round=action.round)
    require(
        published or not (held.closed_because() or standings(books, action.auction, action.round)),
        f"round {action.round} of {action.auction} is run in this ledger; name another auction with --auction",
    )
    if capacity_shares(books, auction, held.plan):
        books.notes.append("published results pay nothing for released capacity; record_round does")


def publish(
    action: Publication,
    books: Books,
    auction: Auction,
    holder: str | None,
    prices: tuple[PeriodPrices, ...],
    fills: list[Fill],
) -> Iterator[Event]:
    """A round has one result in force, so each report restates the whole of it."""
    earlier = books.records(RoundPublished, auction=action.auction, round=action.round)
    version = max((each.event.report_version for each in earlier if each.event.holder == holder), default=0)
    report = f"{holder}'s awards" if holder else "the nodal prices"
    where = f"{report} in {action.auction} round {action.round}"
    unchanged = prices == prices_in_force(books, auction, action.round) and sorted(fills) == sorted(
        fills_in_force(books, auction, action.round)
    )
    if action.version < version or (action.version == version and unchanged):
        books.notes.append(f"skipped {action.source}: version {version} of {where} is already recorded")
        return
    require(
        action.version > version or action.correct,
        f"version {version} of {where} is recorded with other content; to replace it, give --correct REASON",
    )
    auction.require_not_final()
    reason = action.correct or f"version {action.version} of {report}"
    result = RoundPublished(
        auction=action.auction,
        round=action.round,
        prices=prices,
        award_count=len(fills),
        reason=reason if version else None,
        holder=holder,
        report_version=action.version,
        source=action.source,
        digest=action.digest,
    )
    yield from reversals(entries_in_force(books, auction, action.round), f"restated with {reason}")
    yield from settle_round(books, auction, result, fills, ())
    yield from books.rules.after_round_correction(books, auction)


def prices_in_force(books: Books, auction: Auction, round: str) -> tuple[PeriodPrices, ...]:
    return priced_round(books, auction, round).result.prices if auction.rounds[round].result else ()


def fills_in_force(books: Books, auction: Auction, round: str) -> list[Fill]:
    current, entries = books[Points].current, (record.event for record in entries_in_force(books, auction, round))
    return [
        Fill(
            each.bid,
            each.participant,
            each.side,
            (current(each.poi), current(each.pow)),
            each.term,
            each.mw,
            price=each.price,
        )
        for each in entries
        if isinstance(each, TccAwarded)
    ]
