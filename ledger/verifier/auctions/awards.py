"""The MW and the money that follow from a round's result, wherever it was cleared (19.9.2, 19.9.6)."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from ledger.format.events import (
    EntryReversed,
    Event,
    Offer,
    ResidualAllocated,
    RoundEntry,
    RoundPublished,
    RoundResult,
    TccAwarded,
)
from ledger.verifier.auctions.books import Auction, Auctions, name_of
from ledger.verifier.auctions.order_books import Orders, side_of
from ledger.verifier.core.checking import (
    Book,
    End,
    Findings,
    State,
    check,
    check_in_evidence,
    fault,
    of_type,
    stated,
    unless,
)
from ledger.verifier.core.postings import one_posting
from ledger.verifier.core.quantities import ZERO, Lot, cents, difference, dollars, opposite, split
from ledger.verifier.holdings.books import Holdings
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import UNALLOCATED, Participants
from ledger.verifier.trading import title


class SharedAgain(Book):
    """Corrected shares may replace an owner's part of the residual, while the rest of the result stays."""

    in_evidence = "with_gaps"
    last_change: dict[tuple[str, str], int] = {}

    def see(self, event: ResidualAllocated | EntryReversed) -> None:
        if not (event.auction and event.round and any(each.kind == "auction_residual" for each in event.postings)):
            return
        held = self.state[Auctions].by_name[event.auction].rounds[event.round]
        if isinstance(event, EntryReversed):
            held.entries = [each for each in held.entries if each.position != event.reverses]
            self.last_change[event.auction, event.round] = event.position
        elif not held.entries or held.entries[-1].position < event.position:
            held.entries = [*held.entries, event]
            self.last_change[event.auction, event.round] = event.position


@check
def residuals_stay_whole(end: End, state: State) -> Findings:
    """Where an owner's part of a round's residual was replaced, the owners still got all of it and no more."""
    for (auction, round), position in state[SharedAgain].last_change.items():
        held = state[Auctions].by_name[auction].rounds[round]
        total = sum((posting.amount for each in held.entries for posting in each.postings), ZERO)
        yield from unless(
            not total, f"it leaves the books of round {held.plan.round} out by {dollars(total)}", position
        )


@check
def entry_of_result(entry: RoundEntry, state: State) -> Findings:
    """Each award and payment of a round was recorded together with the round's result, or is a corrected share."""
    held = state[Auctions].by_name[entry.auction].rounds.get(entry.round)
    result = held and held.result
    is_in_place = held and result and entry.result == result.position >= entry.position - len(held.entries)
    if held and result and isinstance(entry, ResidualAllocated) and not state[Auctions].of(entry)[0].finalized:
        is_in_place = entry.result == result.position
    yield from unless(is_in_place, "it belongs to no round's result")


def round_posting(entry: RoundEntry, kind: str, amount: Decimal, **due: object) -> Findings:
    """The entry has one posting, of this amount to its participant, out of its auction's account."""
    where = {"auction": entry.auction, "round": entry.round, "final_with": f"auction {entry.auction}"}
    yield from one_posting(entry, kind, cents(amount), **where, **due)


@check
@check_in_evidence
def award_charge(award: TccAwarded, state: State) -> Findings:
    """Each award was charged or paid its MW times the round's price for its path and term."""
    _, held = state[Auctions].of(award)
    result = held.last_result
    detail = "its MW or its term is impossible"
    yield from unless(award.mw > 0 and award.start <= award.end and held.plan.term.covers(award.term), detail)
    yield from stated(award, hours=held.plan.hours)
    # A report of awards gives each path's price itself.
    if not isinstance(result, RoundPublished):
        yield from stated(award, price=state[Auctions].path_price(result, award.poi, award.pow, award.term))
    kind, sign = ("auction_purchase", -1) if award.side == "buy" else ("auction_sale", 1)
    amount = sign * award.mw * award.price
    yield from round_posting(award, kind, amount, quantity=award.mw, price=award.price, tcc=award.tcc)


@check
@check_in_evidence
def award_of_order(award: TccAwarded, state: State) -> Findings:
    """Each award went to a registered participant and, if its round was cleared here, matches a live order."""
    _, held = state[Auctions].of(award)
    yield from unless(state[Participants].get(award.participant), f"{award.participant} is not registered (19.9.4)")
    causes = [award.result]
    if held.cleared_here:
        order = state[Orders].awarded(award)
        if order is None:
            yield fault(f"it answers no live order: there is none named {award.bid}")
            return
        yield from stated(award, participant=order.participant, side=side_of(order), path=order.path, term=order.term)
        causes.insert(0, order.position)
        if isinstance(order, Offer):
            for lot in difference(opposite(award.movements), order.lots):
                yield from unless(lot.mw < 0, f"it sells {lot}, which were not on offer")
    for posting in award.postings:
        yield from unless(list(posting.causes) == causes, f"its posting should name the events {causes} as its causes")


@check
def award_title(award: TccAwarded, state: State) -> Findings:
    """Each buyer got a new TCC for just what it bought, and each seller gave up just what it sold."""
    return title_moved(award, award.bid, state)


def title_moved(award: TccAwarded, bid: str, state: State) -> Findings:
    """A purchased TCC is named after `bid`."""
    auction, held = state[Auctions].of(award)
    party, sold = award.participant, opposite(award.movements)
    yield from unless(set(state[Points].path(award)) <= state[Points].by_key.keys(), "its path has an unknown point")
    if award.side == "buy":
        tcc = f"{award.auction}/{award.round}/{bid}"
        bought = Lot(tcc, "auction", party, party, *award.path, *award.term, award.hours, award.mw)
        yield from stated(award, tcc=tcc)
        yield from unless(award.movements == (bought,), f"it should move {bought}, and nothing else")
        yield from unless(
            len(held.results) > 1 or held.was_reopened or not state[Holdings].has_tcc(tcc), f"{tcc} was already issued"
        )
        return
    # A published sale names no TCC, and the ledger may never have known of one.
    if sold or not any(isinstance(each, RoundPublished) for each in held.results):
        detail = f"{party} gave up other MW than it sold"
        yield from unless(title.add_up(state, sold, award, party, award.hours), detail)
    tccs = {lot.tcc for lot in sold}
    yield from stated(award, tcc=tccs.pop() if len(tccs) == 1 else None)
    if not held.cleared_here and len(held.results) == 1:
        yield from title.free_to_sell(state, sold, "auction")
        released = auction.released_kinds(held.plan)
        yield from unless(all(lot.kind not in released for lot in sold), "it sells what the round itself releases")


@check
def round_balances(result: RoundResult, state: State) -> Findings:
    """Each round's charges and payments sum to zero, with what was left shared among the Transmission Owners."""
    entries = of_type(state.following, RoundEntry)
    if total := sum(posting.amount for each in entries for posting in each.postings):
        yield fault(f"the books of {name_of(result)} do not balance: its charges and payments sum to {dollars(total)}")
    bids = [award.bid for award in of_type(entries, TccAwarded)]
    yield from unless(len(set(bids)) == len(bids), f"{name_of(result)} has two awards of one name")
    paid = Counter(each.participant for each in of_type(entries, ResidualAllocated))
    for owner, amount in residual_due(state[Auctions].of(result)[0], residual_of(entries)).items():
        detail = f"{owner} did not get its {dollars(amount)} of what was left from {name_of(result)}, once"
        yield from unless(paid[owner] == 1, detail)


@check
def residual_share(entry: ResidualAllocated, state: State) -> Findings:
    """Each Transmission Owner got its share of the revenue that was left from a round."""
    auction, held = state[Auctions].of(entry)
    residual = residual_of(held.entries)
    yield from stated(entry, residual=residual)
    amount = residual_due(auction, residual).get(entry.participant, ZERO)
    yield from round_posting(entry, "auction_residual", amount, causes=(auction.opened.position, entry.result))


def residual_due(auction: Auction, residual: Decimal) -> dict[str, Decimal]:
    shares = auction.opened.revenue_shares or {UNALLOCATED: Decimal(1)}
    return {owner: amount for owner, amount in split(cents(residual), shares).items() if amount}


def residual_of(entries: Sequence[Event]) -> Decimal:
    """What a round took in, less what it paid for TCCs and capacity."""
    paid = (each for each in of_type(entries, RoundEntry) if not isinstance(each, ResidualAllocated))
    return -sum((posting.amount for each in paid for posting in each.postings), ZERO)
