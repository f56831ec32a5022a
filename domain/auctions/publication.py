"""How a report published for a round held elsewhere joins what is already known of that round."""

from collections.abc import Generator, Iterator, Sequence

from domain.auctions.actions import Publication
from domain.auctions.auction import Auction
from domain.auctions.closing import entries_in_force, reversals
from domain.auctions.events import AuctionOpened, PeriodPrices, RoundAnnounced, RoundPlan, RoundPublished, TccAwarded
from domain.auctions.orders import standings
from domain.auctions.priced_rounds import priced_round
from domain.auctions.released_capacity import capacity_shares
from domain.auctions.settling import Fill, settle_round
from domain.auctions.state import Auctions
from domain.core.action_dates import require_not_before
from domain.core.api import Books, Event, Term, require, span_of
from domain.network.state import Points


def meet_round(action: Publication, books: Books, terms: Sequence[Term]) -> Generator[Event, None, Auction]:
    """See that the auction has a round that covers these terms. Reports may come in any order, and with gaps."""
    span = span_of(terms)
    if action.auction not in books[Auctions].by_name | books[Auctions].cancelled:
        books.notes.append(f"registered the auction {action.auction}")
        first_round = RoundPlan(round=action.round, start=span.start, end=span.end)
        yield AuctionOpened(auction=action.auction, kind=action.kind, rounds=(first_round,))
    auction = books[Auctions].named(action.auction)
    plan = _plan_for(action, books, auction, span)
    has_several_periods = len(auction.periods(plan)) > 1
    problem = f"round {action.round} of {action.auction} is for {plan.term}, not {span}; name another with --round"
    require(plan.term.covers(span) if has_several_periods else plan.term == span, problem)
    if plan not in auction.opened.rounds:
        yield RoundAnnounced(auction=action.auction, plan=plan)
    return auction


def publish(
    action: Publication,
    books: Books,
    auction: Auction,
    holder: str | None,
    prices: tuple[PeriodPrices, ...],
    fills: list[Fill],
) -> Iterator[Event]:
    """A round has one result in force, so each report restates the whole of it."""
    report = f"{holder}'s awards" if holder else "the nodal prices"
    recorded_version = _recorded_version(action, books, holder)
    recorded = f"version {recorded_version} of {report} in {action.auction} round {action.round}"
    same_prices = prices == prices_in_force(books, auction, action.round)
    same_awards = sorted(fills) == sorted(fills_in_force(books, auction, action.round))
    if action.version < recorded_version or (action.version == recorded_version and same_prices and same_awards):
        books.notes.append(f"skipped {action.source}: {recorded} is already recorded")
        return
    problem = f"{recorded} is recorded with other content; to replace it, give --correct REASON"
    require(action.version > recorded_version or action.correct, problem, "duplicate")
    auction.require_not_final()
    if action.correct and (replaced := auction.rounds[action.round].result):
        require_not_before(books, books.record(replaced))
    reason = action.correct or f"version {action.version} of {report}"
    result = RoundPublished.based_on(
        action,
        prices=prices,
        award_count=len(fills),
        reason=reason if recorded_version else None,
        holder=holder,
        report_version=action.version,
    )
    yield from reversals(entries_in_force(books, auction, action.round), f"restated with {reason}")
    yield from settle_round(books, auction, result, fills, shares=())
    yield from books.rules.after_round_correction(books, auction)


def prices_in_force(books: Books, auction: Auction, round: str) -> tuple[PeriodPrices, ...]:
    if auction.rounds[round].result is None:
        return ()
    return priced_round(books, auction, round).result.prices


def fills_in_force(books: Books, auction: Auction, round: str) -> list[Fill]:
    entries = (record.event for record in entries_in_force(books, auction, round))
    return [
        Fill(
            bid=award.bid,
            participant=award.participant,
            side=award.side,
            path=books[Points].current_path(award.poi, award.pow),
            term=award.term,
            mw=award.mw,
            price=award.price,
        )
        for award in entries
        if isinstance(award, TccAwarded)
    ]


def _plan_for(action: Publication, books: Books, auction: Auction, span: Term) -> RoundPlan:
    was_planned_here = any(each.percent for each in auction.opened.rounds)
    if was_planned_here:
        _require_unused(action, books, auction)
        return auction.round(action.round).plan
    if action.round in auction.rounds:
        known = auction.rounds[action.round].plan
        if auction.opened.kind != "balance_of_period":
            return known
        # Each report of such a round may name other months.
        span = span_of([span, known.term])
    return RoundPlan(round=action.round, start=span.start, end=span.end)


def _require_unused(action: Publication, books: Books, auction: Auction) -> None:
    """A round that was planned here may take published results in place of its own, but never on top of them."""
    round = auction.round(action.round)
    if not _reports(action, books):
        require(
            not round.closed_because() and not standings(books, action.auction, action.round),
            f"round {action.round} of {action.auction} is run in this ledger; name another auction with --auction",
            "wrong_state",
        )
    if capacity_shares(books, auction, round.plan):
        books.notes.append("published results pay nothing for released capacity; record_round does")


def _recorded_version(action: Publication, books: Books, holder: str | None) -> int:
    return max((each.report_version for each in _reports(action, books) if each.holder == holder), default=0)


def _reports(action: Publication, books: Books) -> list[RoundPublished]:
    after = books[Auctions].named(action.auction).round(action.round).reopened
    return [
        each.event for each in books.records(RoundPublished, after=after, auction=action.auction, round=action.round)
    ]
