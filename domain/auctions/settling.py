"""The MW and money that follow from a round's prices and awards, wherever it was cleared (19.9.6)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from domain.auctions.events import (
    CapacityPaid,
    ResidualAllocated,
    RoundEntry,
    RoundPlan,
    RoundPriced,
    Side,
    TccAwarded,
    auction_account,
    auction_scope,
)
from domain.auctions.state import Auction
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import Refused, require
from domain.core.events import Event, Movement, Posting
from domain.core.money import ZERO, cents, split, tidy
from domain.holdings.lots import least, movements, net
from domain.network.state import Points
from domain.participants.state import UNALLOCATED


class Fill(NamedTuple):
    bid: str
    participant: str
    side: Side
    path: tuple[str, str]
    term: Term
    mw: Decimal
    sold: tuple[Movement, ...] = ()
    """The lots that a sale gives up."""
    causes: tuple[int, ...] = ()
    price: Decimal | None = None
    """As published for the path, in place of the difference between its points' prices."""


class CapacityShare(NamedTuple):
    lot: Movement
    """What the round uses up."""
    base_mw: Decimal


@dataclass(frozen=True)
class PricedRound:
    auction: Auction
    result: RoundPriced
    position: int
    points: Points

    @property
    def plan(self) -> RoundPlan:
        return self.auction.rounds[self.result.round].plan

    @cached_property
    def _by_period(self) -> dict[Term, dict[str, Decimal]]:
        current = self.points.current
        return {each.term: {current(key): price for key, price in each.by_point.items()} for each in self.result.prices}

    def point_price(self, point: str, term: Term) -> Decimal:
        """The sum of its periods' prices (19.9.5)."""
        periods = [period for period in self._by_period if term.covers(period)]
        if not periods or (periods[0].start, periods[-1].end) != term:
            raise Refused(f"round {self.result.round} has no prices for exactly {term}")
        try:
            return sum((self._by_period[period][self.points.current(point)] for period in periods), ZERO)
        except KeyError:
            raise Refused(f"round {self.result.round} has no price for {self.points.name(point)}") from None

    def path_price(self, poi: str, pow: str, term: Term | None = None) -> Decimal:
        return self.point_price(pow, term or self.plan.term) - self.point_price(poi, term or self.plan.term)

    def entry(self, participant: str) -> dict[str, Any]:
        """The fields that every `RoundEntry` has."""
        where = {"auction": self.auction.name, "round": self.result.round}
        return {**where, "result": self.position, "participant": participant}

    def posting(
        self, participant: str, kind: str, section: str, amount: Decimal, causes: Iterable[int] = (), **more: Any
    ) -> Posting:
        return Posting(
            participant=participant,
            account=auction_account(self.auction.name),
            kind=kind,
            amount=cents(amount),
            section=section,
            auction=self.auction.name,
            round=self.result.round,
            causes=(*causes, self.position),
            final_with=auction_scope(self.auction.name),
            **more,
        )


def priced_round(books: Books, auction: Auction, round: str) -> PricedRound:
    """The result in force."""
    position = auction.round(round).result
    require(position, f"round {round} of {auction.name} has not cleared")
    return PricedRound(auction, books.record(position or 0).event, position or 0, books[Points])


@dataclass(frozen=True)
class RoundSettlement:
    """A round on its way through the steps of `Rules.round_settlement`."""

    priced: PricedRound
    fills: Iterable[Fill]
    shares: Sequence[CapacityShare]
    entries: list[RoundEntry]
    """These are the entries that the earlier steps have made."""


def settle_round(
    books: Books, auction: Auction, result: RoundPriced, fills: Iterable[Fill], shares: Sequence[CapacityShare]
) -> Iterator[Event]:
    """Record the result, and then its entries, whose postings sum to zero."""
    yield result
    priced = PricedRound(auction, result, books.position, books[Points])
    settlement = RoundSettlement(priced, fills, shares, entries=[])
    for entry in books.rules.round_settlement(books, settlement):
        settlement.entries.append(entry)
        yield entry


def award_tccs(books: Books, settlement: RoundSettlement) -> Iterator[RoundEntry]:
    """Buyers pay, and sellers are paid, the clearing price on the MW awarded (19.9.6)."""
    for fill in settlement.fills:
        yield _award(settlement.priced, fill)


def pay_for_capacity(books: Books, settlement: RoundSettlement) -> Iterator[RoundEntry]:
    """Owners are paid the clearing price on the capacity that the round released (19.9.2)."""
    for share in settlement.shares:
        yield _capacity_payment(settlement.priced, share)


def allocate_residual_revenue(books: Books, settlement: RoundSettlement) -> Iterator[RoundEntry]:
    """What is left of the round's revenue, of either sign, goes to the Transmission Owners (19.9.2)."""
    priced = settlement.priced
    auction = priced.auction
    residual = ZERO - sum(posting.amount for entry in settlement.entries for posting in entry.postings)
    for owner, amount in split(residual, auction.opened.revenue_shares or {UNALLOCATED: Decimal(1)}).items():
        if amount:
            posting = priced.posting(owner, "auction_residual", "19.9.2", amount, (auction.position,))
            yield ResidualAllocated(**priced.entry(owner), residual=residual, postings=(posting,))


def _award(priced: PricedRound, fill: Fill) -> TccAwarded:
    holder, hours = fill.participant, priced.plan.hours
    price = priced.path_price(*fill.path, fill.term) if fill.price is None else fill.price
    kind: str
    tcc: str | None
    if fill.side == "buy":
        kind, amount, tcc = (
            "auction_purchase",
            -fill.mw * price,
            f"{priced.auction.name}/{priced.plan.round}/{fill.bid}",
        )
        moved: tuple[Movement, ...] = (
            Movement(tcc, "auction", holder, holder, *fill.path, *fill.term, hours, fill.mw),
        )
    else:
        sold = {lot.tcc for lot in fill.sold}
        kind, amount, tcc = "auction_sale", fill.mw * price, sold.pop() if len(sold) == 1 else None
        moved = tuple(lot.reversed() for lot in fill.sold)
    return TccAwarded(
        **priced.entry(holder),
        bid=fill.bid,
        side=fill.side,
        poi=fill.path[0],
        pow=fill.path[1],
        start=fill.term.start,
        end=fill.term.end,
        hours=hours,
        mw=fill.mw,
        price=price,
        tcc=tcc,
        movements=moved,
        postings=(priced.posting(holder, kind, "19.9.6", amount, fill.causes, quantity=fill.mw, price=price, tcc=tcc),),
    )


def capacity_shares(books: Books, auction: Auction, plan: RoundPlan) -> list[CapacityShare]:
    """The round's percent of the least MW over its term, of what was left when the auction's first round cleared."""
    kinds, began = auction.released_kinds(plan), auction.bidding_began(plan)
    holdings: defaultdict[tuple[object, ...], list[tuple[bool, Movement]]] = defaultdict(list)
    for position, each in movements(books, during=plan.term, kinds=kinds) if kinds else ():
        holdings[each.holding].append((began is None or position < began, each))
    shares = []
    for moved in holdings.values():
        base_mw, _ = least(net(each for early, each in moved if early), plan.term, plan.hours)
        left_mw, _ = least(net(each for _, each in moved), plan.term, plan.hours)
        if (mw := tidy(min(left_mw, base_mw * (plan.percent or ZERO) / 100))) > 0:
            lot = moved[0][1]._replace(start=plan.start, end=plan.end, hours=plan.hours, mw=mw)
            shares.append(CapacityShare(lot, base_mw))
    return shares


def _capacity_payment(priced: PricedRound, share: CapacityShare) -> CapacityPaid:
    lot = share.lot
    price = priced.path_price(lot.poi, lot.pow)
    details: dict[str, Any] = {"price": price, "tcc": lot.tcc}
    posting = priced.posting(lot.owner, "capacity_payment", "19.9.2", lot.mw * price, quantity=lot.mw, **details)
    return CapacityPaid(
        **priced.entry(lot.owner),
        **details,
        base_mw=share.base_mw,
        mw=lot.mw,
        movements=(lot.reversed(),),
        postings=(posting,),
    )
