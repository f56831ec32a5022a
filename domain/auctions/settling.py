"""The MW and money that follow from a round's prices and awards, wherever it was cleared (19.9.6)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.auction import Auction
from domain.auctions.events import CapacityPaid, ResidualAllocated, RoundEntry, RoundPriced, Side, TccAwarded
from domain.auctions.funding import PaymentDue, clearing_behind, cuts_to_fund, rounding_allowance
from domain.auctions.priced_rounds import PricedRound
from domain.auctions.released_capacity import CapacityShare
from domain.core.api import RULEBOOK, ZERO, Books, Event, Movement, Posting, Record, Term, cents, dollars, split
from domain.core.charges import AUCTION_PURCHASE, AUCTION_RESIDUAL, AUCTION_SALE, CAPACITY_PAYMENT
from domain.core.errors import require_none
from domain.holdings.lots import new_lot, opposites
from domain.network.state import Points
from domain.participants.state import UNALLOCATED


class Fill(NamedTuple):
    """A fill is the MW that one bid won or one offer sold, before they are priced."""

    bid: str
    participant: str
    side: Side
    path: tuple[str, str]
    term: Term
    mw: Decimal
    sold: tuple[Movement, ...] = ()
    """A sale gives up these lots."""
    causes: tuple[int, ...] = ()
    """This is the position of the order, if the ledger holds it."""
    price: Decimal | None = None
    """A price that was published for the path takes the place of the difference between its points' prices."""


@dataclass(frozen=True)
class RoundSettlement:
    """This is a round on its way through the steps of `Rules.round_settlement`."""

    priced: PricedRound
    fills: Iterable[Fill]
    shares: Sequence[CapacityShare]
    postings: list[Posting]
    """The earlier steps have made these."""

    @property
    def revenue(self) -> Decimal:
        """Give what the ISO has taken in so far, less what it has paid out."""
        return ZERO - sum(posting.amount for posting in self.postings)


def settle_round(
    books: Books, auction: Auction, result: RoundPriced, fills: Iterable[Fill], shares: Sequence[CapacityShare]
) -> Iterator[Event]:
    """Record the result, and then its entries, whose postings sum to zero."""
    fills = list(fills)
    if not books.latest(RoundPriced, auction=auction.name, round=result.round):
        require_none(_names_taken(books, result, fills), "duplicate")
    # Wherever its prices came from, the result is settled by the present rulebook.
    result = result.model_copy(update={"edition": RULEBOOK})
    yield result
    priced = PricedRound(auction, result, books.position, books[Points])
    settlement = RoundSettlement(priced, fills, shares, postings=[])
    for entry in books.rules.round_settlement(books, settlement):
        settlement.postings.extend(entry.postings)
        yield entry


def _names_taken(books: Books, result: RoundPriced, fills: Iterable[Fill]) -> Iterator[str]:
    for fill in fills:
        if fill.side == "buy" and books.has_tcc(tcc := _tcc_bought(result, fill)):
            yield f"there is already a TCC named {tcc!r}: withdraw_bid {fill.bid}, and give it under another name"


def _tcc_bought(result: RoundPriced, fill: Fill) -> str:
    return f"{result.auction}/{result.round}/{fill.bid}"


def award_tccs(books: Books, settlement: RoundSettlement) -> Iterator[RoundEntry]:
    """Buyers pay, and sellers are paid, the clearing price on the MW awarded (19.9.6)."""
    for fill in settlement.fills:
        yield _award(settlement.priced, fill)


def pay_for_capacity(books: Books, settlement: RoundSettlement) -> Iterator[RoundEntry]:
    """Owners are paid the clearing price on the capacity that the round released, as far as it can fund it (19.9.2)."""
    priced = settlement.priced
    in_full = [_capacity_payment(priced, share, cut=ZERO) for share in settlement.shares]
    cleared = clearing_behind(books, priced) if in_full else None
    if cleared is None:
        yield from in_full
        return
    payments = [posting for entry in in_full for posting in entry.postings]
    shortfall = sum((each.amount for each in payments), ZERO) - settlement.revenue
    if shortfall <= rounding_allowance(priced, cleared, [*settlement.postings, *payments]):
        yield from in_full
        return
    due = [
        PaymentDue(ZERO if share.as_release else cents(entry.mw * entry.price), share.holding.kind == "etcnl")
        for share, entry in zip(settlement.shares, in_full, strict=True)
    ]
    cuts = cuts_to_fund(due, shortfall)
    if any(cuts):
        books.notes.append(
            f"round {priced.plan.round} could not fund all of the capacity that it released, so the payments for it "
            f"were cut pro rata, by {dollars(sum(cuts, ZERO))} in all"
        )
    for share, cut in zip(settlement.shares, cuts, strict=True):
        yield _capacity_payment(priced, share, cut)


def allocate_residual_revenue(books: Books, settlement: RoundSettlement) -> Iterator[RoundEntry]:
    """What is left of the round's revenue, of either sign, goes to the Transmission Owners (19.9.2)."""
    return residual_entries(settlement.priced, settlement.revenue)


def residual_entries(priced: PricedRound, residual: Decimal) -> Iterator[ResidualAllocated]:
    auction = priced.auction
    for owner, amount in residual_shares(auction, residual).items():
        yield ResidualAllocated(
            auction=auction.name,
            round=priced.plan.round,
            result=priced.position,
            participant=owner,
            residual=residual,
            postings=(priced.posting(owner, AUCTION_RESIDUAL, "19.9.2", amount, causes=(auction.position,)),),
        )


def residual_shares(auction: Auction, residual: Decimal) -> dict[str, Decimal]:
    shares = auction.opened.revenue_shares or {UNALLOCATED: Decimal(1)}
    return {owner: amount for owner, amount in split(residual, shares).items() if amount}


def fills_of(entries: Sequence[Record[RoundEntry]]) -> list[Fill]:
    """Give the fills behind a round's awards, so that they can be settled again at other prices."""
    return [
        Fill(
            bid=award.bid,
            participant=award.participant,
            side=award.side,
            path=(award.poi, award.pow),
            term=award.term,
            mw=award.mw,
            sold=tuple(opposites(award.movements)) if award.side == "sell" else (),
            causes=award.order_positions,
        )
        for award in (record.event for record in entries)
        if isinstance(award, TccAwarded)
    ]


def _award(priced: PricedRound, fill: Fill) -> TccAwarded:
    plan = priced.plan
    poi, pow = fill.path
    price = priced.path_price(poi, pow, fill.term) if fill.price is None else fill.price
    tcc: str | None
    if fill.side == "buy":
        tcc = _tcc_bought(priced.result, fill)
        moved = [new_lot(tcc, "auction", fill.participant, fill.path, fill.term, fill.mw, plan.hours)]
        kind = AUCTION_PURCHASE
        amount = -fill.mw * price
    else:
        tccs_sold = {lot.tcc for lot in fill.sold}
        tcc = tccs_sold.pop() if len(tccs_sold) == 1 else None
        moved = opposites(fill.sold)
        kind = AUCTION_SALE
        amount = fill.mw * price
    posting = priced.posting(fill.participant, kind, "19.9.6", amount, fill.causes, fill.mw, price, tcc)
    return TccAwarded(
        auction=priced.auction.name,
        round=plan.round,
        result=priced.position,
        participant=fill.participant,
        bid=fill.bid,
        side=fill.side,
        poi=poi,
        pow=pow,
        start=fill.term.start,
        end=fill.term.end,
        hours=plan.hours,
        mw=fill.mw,
        price=price,
        tcc=tcc,
        movements=tuple(moved),
        postings=(posting,),
    )


def _capacity_payment(priced: PricedRound, share: CapacityShare, cut: Decimal) -> CapacityPaid:
    holding = share.holding
    # A set that does not last through the period is used up unpaid, so a recorded round need not price its points.
    price = priced.path_price(holding.poi, holding.pow, share.period) if share.mw else ZERO
    amount = cents(share.mw * price) - cut
    posting = priced.posting(holding.owner, CAPACITY_PAYMENT, "19.9.2", amount, (), share.mw, price, holding.tcc)
    return CapacityPaid.based_on(
        share,
        auction=priced.auction.name,
        round=priced.plan.round,
        result=priced.position,
        participant=holding.owner,
        tcc=holding.tcc,
        start=share.period.start,
        end=share.period.end,
        price=price,
        cut=cut,
        movements=tuple(opposites(share.used)),
        postings=(posting,) if share.mw else (),
    )
