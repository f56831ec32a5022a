"""Checks that anyone can make: the posted awards and the posted bids against the prices (19.9.2, 19.9.8.7).

A posted bid has no name, so it is matched with an award by its path, its term and its size.
"""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.format.events import AuctionFinalized, Event, RoundPublished, RoundRecorded, RoundResult, TccAwarded
from ledger.verifier.auctions.books import Auctions, name_of
from ledger.verifier.auctions.prices import PRICE_TOLERANCE, gain_per_mw
from ledger.verifier.core.checking import Book, Findings, State, fault, of_type, proved, stated, unless, unproved
from ledger.verifier.core.quantities import Term, dollars, plain
from ledger.verifier.evidence.checklists import for_anyone
from ledger.verifier.evidence.events import OpenedClearing, Posted, PostedAward, PostedOrder, SealedOrder

NOUNS = {"buy": "bids", "sell": "offers"}


class Market(NamedTuple):
    side: str
    poi: str
    pow: str
    start: date
    end: date

    @classmethod
    def of(cls, event: Posted) -> "Market":
        return cls(event.side, event.poi, event.pow, event.start, event.end)


class PostedOrders(Book):
    """Other parties' orders. One that is posted was never withdrawn, so it stood at every later result."""

    in_evidence = "with_gaps"
    _by_round: defaultdict[tuple[str, str], defaultdict[Market, list[PostedOrder]]] = defaultdict(
        lambda: defaultdict(list)
    )
    _sealed_at: dict[str, list[int]] = {side: [] for side in NOUNS}

    def see(self, event: PostedOrder | SealedOrder | AuctionFinalized) -> None:
        if isinstance(event, PostedOrder):
            self._by_round[event.auction, event.round][Market.of(event)].append(event)
        elif isinstance(event, SealedOrder):
            self._sealed_at[event.side].append(event.position)
        else:
            for key in [key for key in self._by_round if key[0] == event.auction]:
                del self._by_round[key]

    def of(self, result: RoundResult) -> dict[Market, list[PostedOrder]]:
        return self._by_round[result.auction, result.round]

    def sealed_since(self, position: int, side: str) -> int:
        """Any of these may belong to a round that is open, because a sealed order does not show its round."""
        return len(self._sealed_at[side]) - bisect(self._sealed_at[side], position)


def awards_of(entries: Iterable[Event]) -> list[TccAwarded | PostedAward]:
    return [each for each in entries if isinstance(each, TccAwarded | PostedAward)]


@for_anyone
def result_posted(result: RoundResult, state: State) -> Findings:
    """Each result came with all its awards, and none came once its auction was final."""
    auction, _ = state[Auctions].of(result)
    yield from unless(not auction.finalized, f"auction {result.auction} was final, and yet it got a new result")
    yield from stated(result, award_count=len(awards_of(state.following)))
    if isinstance(result, RoundRecorded | RoundPublished) and any(state[PostedOrders].of(result).values()):
        yield fault(f"{name_of(result)} was recorded from elsewhere, and ignores the orders that were posted for it")


@for_anyone
def posted_award(award: PostedAward, state: State) -> Findings:
    """Each award to another party is at the round's price for its path and term."""
    result = state[Auctions].of(award)[1].last_result
    yield from stated(award, result=result.position)
    if not isinstance(result, RoundPublished):
        yield from stated(award, price=state[Auctions].path_price(result, award.poi, award.pow, award.term))


@for_anyone
def posted_orders(result: OpenedClearing, state: State) -> Findings:
    """Every posted order that was better than its price was filled, and no worse one was."""
    auction, _ = state[Auctions].of(result)
    book, name = state[PostedOrders], name_of(result)
    sealed = {side: book.sealed_since(auction.opened.position, side) for side in NOUNS}
    awarded_mw: defaultdict[Market, Counter[Decimal]] = defaultdict(Counter)
    for award in of_type(state.following, PostedAward):
        awarded_mw[Market.of(award)][award.mw] += 1
    short, over = [], []
    for market in sorted({*book.of(result), *awarded_mw}):
        price = state[Auctions].path_price(result, market.poi, market.pow, Term(market.start, market.end))
        better, equal = _sizes(book.of(result).get(market, ()), market.side, price, auction.opened.mw_step)
        unfilled, spare = better - awarded_mw[market], awarded_mw[market] - better
        short += [
            f"{_where(market, price)} a better one got no award of its {plain(mw)} MW" for mw in unfilled.elements()
        ]
        if spare and not sealed[market.side] and not _can_answer(spare, unfilled + equal):
            over.append(f"{_where(market, price)} there is an award that no order at that price or better explains")
    # Each declared cut can explain one order that was not filled.
    wrong = over + short * (len(short) > result.closed_notes)
    yield from (fault(f"in {name}, {detail}") for detail in wrong[:10])
    if short and not wrong:
        yield unproved(f"{name} declares cuts, which are taken on trust; for one, {short[0]}")
    if count := sum(sealed.values()):
        yield unproved(f"orders that may belong to {name} are sealed or were withdrawn ({count:,} in all)")
    if not wrong and (count := sum(map(len, book.of(result).values()))):
        aside = ", declared cuts aside" if short else ""
        yield proved(f"the posted orders of {name} got what the prices give them{aside} ({count:,} in all)")


def _sizes(
    orders: Iterable[PostedOrder], side: str, price: Decimal, step_mw: Decimal
) -> tuple[Counter[Decimal], Counter[Decimal]]:
    """How many orders of each size, in whole steps, are better than the price, and how many are at the price."""
    better: Counter[Decimal] = Counter()
    equal: Counter[Decimal] = Counter()
    for order in orders:
        if (gain := gain_per_mw(side, order.price, price)) >= -PRICE_TOLERANCE and order.mw >= step_mw:
            (better if gain > PRICE_TOLERANCE else equal)[order.mw // step_mw * step_mw] += 1
    return better, equal


def _can_answer(awards_mw: Counter[Decimal], orders_mw: Counter[Decimal]) -> bool:
    """Each award can be given an order of its own that is at least as large."""
    awards, orders = (sorted(each.elements(), reverse=True) for each in (awards_mw, orders_mw))
    return len(awards) <= len(orders) and all(award <= order for award, order in zip(awards, orders, strict=False))


def _where(market: Market, price: Decimal) -> str:
    return f"{NOUNS[market.side]} from {market.poi} to {market.pow} cleared at {dollars(price)}, yet"
