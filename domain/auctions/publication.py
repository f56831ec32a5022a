"""How a report published for a round held elsewhere joins what is already known of that round."""

from collections.abc import Generator, Iterator, Sequence
from typing import Literal

from pydantic import PositiveInt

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
from domain.auctions.settling import Fill, capacity_shares, priced_round, settle_round
from domain.auctions.state import Auction, Auctions
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import require
from domain.core.events import Event
from domain.core.values import Name, Reason
from domain.network.state import Points


class Publication(Action):
    auction: Name
    kind: Literal["centralized", "reconfiguration", "balance_of_period"]
    round: Name
    version: PositiveInt = 1
    source: Name
    digest: Name
    correct: Reason | None = None

    def held_in(self, books: Books, terms: Sequence[Term]) -> Generator[Event, None, Auction]:
        """The auction, with a round that covers these terms. Reports may come in any order, and with gaps."""
        span = Term(min(term.start for term in terms), max(term.end for term in terms))
        plan = RoundPlan(round=self.round, start=span.start, end=span.end)
        if self.auction not in books[Auctions].by_name:
            books.notes.append(f"registered the auction {self.auction}")
            yield AuctionOpened(auction=self.auction, kind=self.kind, rounds=(plan,))
        auction = books[Auctions].named(self.auction)
        if any(each.percent for each in auction.opened.rounds):
            self._require_unused(books, auction)
            plan = auction.round(self.round).plan
        elif self.round in auction.rounds:
            known = auction.rounds[self.round].plan
            wider = RoundPlan(round=self.round, start=min(span.start, known.start), end=max(span.end, known.end))
            plan = wider if auction.opened.kind == "balance_of_period" else known
        require(
            plan.term.covers(span) if len(auction.periods(plan)) > 1 else plan.term == span,
            f"round {self.round} of {self.auction} is for {plan.term}, not {span}; name another with --round",
        )
        if plan not in auction.opened.rounds:
            yield RoundAnnounced(auction=self.auction, plan=plan)
        return auction

    def _require_unused(self, books: Books, auction: Auction) -> None:
        """A round that was planned here may take published results in place of its own, but never on top of them."""
        held = auction.round(self.round)
        published = books.latest(RoundPublished, auction=self.auction, round=self.round)
        require(
            published or not (held.closed_because() or standings(books, self.auction, self.round)),
            f"round {self.round} of {self.auction} is run in this ledger; name another auction with --auction",
        )
        if capacity_shares(books, auction, held.plan):
            books.notes.append("published results pay nothing for released capacity; record_round does")

    def publish(
        self, books: Books, auction: Auction, holder: str | None, prices: tuple[PeriodPrices, ...], fills: list[Fill]
    ) -> Iterator[Event]:
        """A round has one result in force, so each report restates the whole of it."""
        earlier = books.records(RoundPublished, auction=self.auction, round=self.round)
        version = max((each.event.report_version for each in earlier if each.event.holder == holder), default=0)
        report = f"{holder}'s awards" if holder else "the nodal prices"
        where = f"{report} in {self.auction} round {self.round}"
        unchanged = prices == prices_in_force(books, auction, self.round) and sorted(fills) == sorted(
            fills_in_force(books, auction, self.round)
        )
        if self.version < version or (self.version == version and unchanged):
            books.notes.append(f"skipped {self.source}: version {version} of {where} is already recorded")
            return
        require(
            self.version > version or self.correct,
            f"version {version} of {where} is recorded with other content; to replace it, give --correct REASON",
        )
        auction.require_not_final()
        reason = self.correct or f"version {self.version} of {report}"
        result = RoundPublished(
            auction=self.auction,
            round=self.round,
            prices=prices,
            award_count=len(fills),
            reason=reason if version else None,
            holder=holder,
            report_version=self.version,
            source=self.source,
            digest=self.digest,
        )
        yield from reversals(entries_in_force(books, auction, self.round), f"restated with {reason}")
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
