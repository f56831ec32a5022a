"""The MW and money that follow from a round's prices and awards, wherever it was cleared (19.9.6)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from domain.auctions.events import (
    CapacityPaid,
    ResidualAllocated,
    RoundEntry,
    RoundPriced,
    Side,
    TccAwarded,
)
from domain.auctions.priced_rounds import PricedRound
from domain.auctions.state import Auction
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.events import Event, Movement, Record
from domain.core.money import ZERO, split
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


def fills_of(entries: Sequence[Record[RoundEntry]]) -> list[Fill]:
    """The same awards, to be settled again."""
    fills = []
    for award in (record.event for record in entries):
        if isinstance(award, TccAwarded):
            sold = tuple(lot.reversed() for lot in award.movements if award.side == "sell")
            path, causes = (award.poi, award.pow), award.postings[0].causes[:-1]
            fills.append(Fill(award.bid, award.participant, award.side, path, award.term, award.mw, sold, causes))
    return fills
