"""The MW and the money that follow from a round's result, wherever it was cleared (19.9.2, 19.9.6)."""

from decimal import Decimal

from ledger.verifier.arithmetic import ZERO, cents, dollars, split
from ledger.verifier.auctions.results import name_of, of_type
from ledger.verifier.books.auctions import ROUND_ENTRIES, Auctions
from ledger.verifier.books.holdings import Holdings
from ledger.verifier.books.orders import OFFERS, Orders
from ledger.verifier.books.participants import UNALLOCATED, Participants
from ledger.verifier.books.points import Points
from ledger.verifier.events import Event
from ledger.verifier.holdings import title
from ledger.verifier.lots import Lot, difference, opposite
from ledger.verifier.money.postings import one_posting
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, stated, unless, unproved


def entry_of_result(entry: Event, state: State) -> Findings:
    """Each award and payment came straight after the result that it follows from."""
    held = state[Auctions].by_name[entry.auction].rounds.get(entry.round)
    result = held and held.result
    if not (held and result and entry.result == result.position and entry.position - entry.result <= len(held.entries)):
        yield fault("it belongs to no round's result")


def round_posting(entry: Event, kind: str, amount: Decimal, **due: object) -> Findings:
    """The entry has one posting, of this amount to its participant, out of its auction's account."""
    where = {"auction": entry.auction, "round": entry.round, "final_with": f"auction {entry.auction}"}
    yield from one_posting(entry, kind, f"ISO:auction:{entry.auction}", cents(amount), **where, **due)


def award_charge(award: Event, state: State) -> Findings:
    """Each award was charged or paid its MW times the round's price for its path and term."""
    _, held = state[Auctions].of(award)
    result = held.results[-1]
    yield from unless(award.mw > 0 and award.start <= award.end and held.plan.term.covers(award.term), "it is no award")
    yield from stated(award, hours=held.plan.hours)
    # A report of awards gives each path's price itself.
    if result.type != "RoundPublished":
        yield from stated(award, price=state[Auctions].path_price(result, award.poi, award.pow, award.term))
    kind, sign = ("auction_purchase", -1) if award.side == "buy" else ("auction_sale", 1)
    amount = sign * award.mw * award.price
    yield from round_posting(award, kind, amount, quantity=award.mw, price=award.price, tcc=award.tcc)


def award_of_order(award: Event, state: State) -> Findings:
    """Each award of a round cleared here answers a live order, and any other went to a registered participant."""
    _, held = state[Auctions].of(award)
    yield from unless(state[Participants].get(award.participant), f"{award.participant} is not registered (19.9.4)")
    causes = [award.result]
    if held.cleared_here:
        order = state[Orders].awarded(award)
        if order is None:
            yield fault(f"it answers no live order: there is none named {award.bid}")
            return
        side = "sell" if order.type in OFFERS else "buy"
        yield from stated(award, participant=order.participant, side=side, path=order.path, term=order.term)
        causes.insert(0, order.position)
        if side == "sell":
            for lot in difference(opposite(award.movements), order.lots):
                yield from unless(lot.mw < 0, f"it sells {lot}, which were not on offer")
    for posting in award.postings:
        yield from unless(list(posting.causes) == causes, f"its posting should name the events {causes} as its causes")


def award_title(award: Event, state: State) -> Findings:
    """Each buyer got a new TCC for just what it bought, and each seller gave up just what it sold."""
    auction, held = state[Auctions].of(award)
    party, sold = award.participant, opposite(award.movements)
    yield from unless(set(state[Points].path(award)) <= state[Points].by_key.keys(), "its path has an unknown point")
    if award.side == "buy":
        tcc = f"{award.auction}/{award.round}/{award.bid}"
        bought = Lot(tcc, "auction", party, party, *award.path, *award.term, award.hours, award.mw)
        yield from stated(award, tcc=tcc)
        yield from unless(award.movements == (bought,), f"it should move {bought}, and nothing else")
        yield from unless(len(held.results) > 1 or not state[Holdings].has_tcc(tcc), f"{tcc} was already issued")
        return
    # A published sale names no TCC, and the ledger may never have known of one.
    if sold or not any(each.type == "RoundPublished" for each in held.results):
        yield from unless(
            title.add_up(state, sold, award, party, award.hours), f"{party} gave up other MW than it sold"
        )
    tccs = {lot.tcc for lot in sold}
    yield from stated(award, tcc=tccs.pop() if len(tccs) == 1 else None)
    if not held.cleared_here and len(held.results) == 1:
        yield from title.free_to_sell(state, sold, "auction")
        released = auction.released_kinds(held.plan)
        yield from unless(all(lot.kind not in released for lot in sold), "it sells what the round itself releases")


def round_balances(result: Event, state: State) -> Findings:
    """Each round's charges and payments sum to zero, with what was left shared among the Transmission Owners."""
    entries = [each for each in state.following if each.has("result")]
    if unknown := {each.type for each in entries} - set(ROUND_ENTRIES):
        yield unproved(f"the money of {name_of(result)} is taken as recorded, as no check knows its {min(unknown)}")
        return
    if total := sum(posting.amount for each in entries for posting in each.postings):
        yield fault(f"the books of {name_of(result)} do not balance: its charges and payments sum to {dollars(total)}")
    bids = [award.bid for award in of_type(entries, "TccAwarded")]
    yield from unless(len(set(bids)) == len(bids), f"{name_of(result)} has two awards of one name")
    residual = residual_of(entries)
    shares = state[Auctions].by_name[result.auction].opened.revenue_shares or {UNALLOCATED: Decimal(1)}
    due = {owner: amount for owner, amount in split(cents(residual), shares).items() if amount}
    for entry in of_type(entries, "ResidualAllocated"):
        found = [
            *stated(entry, residual=residual),
            *round_posting(entry, "auction_residual", due.pop(entry.participant, ZERO)),
        ]
        causes = [state[Auctions].by_name[result.auction].opened.position, result.position]
        found += unless(all(list(each.causes) == causes for each in entry.postings), "it names the wrong causes")
        yield from (each._replace(position=entry.position) for each in found)
    for owner, amount in due.items():
        yield fault(f"{owner} did not get its {dollars(amount)} of what was left from {name_of(result)}")


def residual_of(entries: list[Event]) -> Decimal:
    """What a round took in, less what it paid for TCCs and capacity."""
    paid = (each for each in entries if each.type in ROUND_ENTRIES and each.type != "ResidualAllocated")
    return -sum((posting.amount for each in paid for posting in each.postings), ZERO)
