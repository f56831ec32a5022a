"""Checks of what concerns the reader alone: its orders, its rents, its holdings and its statement."""

from collections import defaultdict
from decimal import Decimal

from ledger.format import events
from ledger.format.parts import OWNER_MARK
from ledger.verifier.auctions import awards, prices
from ledger.verifier.auctions.books import Auctions, name_of
from ledger.verifier.auctions.closing import AwardNotices
from ledger.verifier.auctions.order_books import Orders
from ledger.verifier.core.books import Entries
from ledger.verifier.core.charges import CHARGE_KINDS, kind_of
from ledger.verifier.core.checking import CHECKED, End, Findings, State, fault, problems, proved, unless, unproved
from ledger.verifier.core.quantities import ZERO, cents, dollars, month_term
from ledger.verifier.evidence.checklists import for_a_participant
from ledger.verifier.holdings.books import TCC_KINDS, Holdings
from ledger.verifier.settlement.books import MonthlyCharges
from ledger.verifier.settlement.prices import Prices
from ledger.verifier.settlement.rents import rents_due, wrong_rents


@for_a_participant
def own_orders(result: events.RoundCleared, state: State) -> Findings:
    """Each of the reader's orders got what its price and the round's give it."""
    if not (live := state[Orders].of(result).live):
        return
    yield from (found := problems(prices.orders_against_prices(result, state)))
    if cut := sorted(live.keys() & result.notes.keys()):
        yield unproved(f"{name_of(result)} declares a cut of {', '.join(cut[:5])}: that it was due is taken on trust")
    if not found and (count := len(live) - len(cut)):
        yield proved(f"{state.reader}'s orders in {name_of(result)} got what the prices give them ({count:,} in all)")


@for_a_participant
def own_award_title(award: events.TccAwarded, state: State) -> Findings:
    """Each of the reader's awards gave it, or took from it, just the MW that it states."""
    # Where a rival had used the bid's name first, the TCC has the name under which the bid is stored.
    marked = f"{award.bid}{OWNER_MARK}{award.participant}"
    return awards.title_moved(award, marked if (award.tcc or "").endswith(f"/{marked}") else award.bid, state)


@for_a_participant
def own_notice(closed: events.AuctionClosed, state: State) -> Findings:
    """The reader got an award notice at the close of each auction in which it had an award or a payment."""
    rounds = state[Auctions].by_name[closed.auction].rounds.values()
    if any(entry.postings for held in rounds for entry in held.entries):
        is_told = state.following or state[AwardNotices].latest[closed.auction]
        yield from unless(is_told, f"{state.reader} got no award notice for {closed.auction}")


@for_a_participant
def own_rents(event: events.MonthSettled | events.MonthFinalized, state: State) -> Findings:
    """Each settled month paid the reader the Congestion Rent of the TCCs of which it was Primary Holder."""
    reader, month, term = state.reader, event.month, month_term(event.month)
    moved = state[Holdings].movements(during=term, kinds=TCC_KINDS, party=reader)
    due = rents_due(state[Prices], (lot for _, lot in moved if lot.primary_holder == reader), term)
    posted = state[MonthlyCharges].posted(month, "congestion_rent", reader)
    if due or posted:
        yield CHECKED
    yield from (fault(problem) for _, problem in wrong_rents(month, due, posted))


@for_a_participant
def own_charges(event: events.AarCharged | events.FixedPriceBilled, state: State) -> Findings:
    """Each of the reader's charges for a long-term right is its quantity times its price."""
    for each in event.postings:
        if kind_of(each).in_evidence == "quantity_times_price" and each.quantity is not None and each.price is not None:
            due = -cents(each.quantity * each.price)
            yield from unless(each.amount == due, f"it posts {dollars(each.amount)}, but should post {dollars(due)}")


@for_a_participant
def own_holdings(end: End, state: State) -> Findings:
    """The reader's holdings are the sum of its movements, and none is below zero."""
    lots = state[Holdings].lots(party=state.reader)
    yield from (short := [fault(f"it is left with {lot}") for lot in lots if lot.mw < 0])
    if lots and not short:
        count = len({lot.tcc for lot in lots})
        yield proved(f"{state.reader}'s movements add up to its holdings of TCCs, past and present ({count:,} in all)")


@for_a_participant
def own_statement(end: End, state: State) -> Findings:
    """The reader's statement is the sum of its charges."""
    totals: defaultdict[str, Decimal] = defaultdict(Decimal)
    for _, posting in state[Entries].postings():
        totals[posting.kind] += posting.amount
    by_kind = {kind: f"{kind} {dollars(amount)}" for kind, amount in sorted(totals.items())}
    if totals:
        balance = dollars(sum(totals.values(), ZERO))
        yield proved(f"{state.reader}'s charges add up to a balance of {balance}: {', '.join(by_kind.values())}")
    worked_out = {name for name, kind in CHARGE_KINDS.items() if kind.in_evidence == "worked_out"}
    if trusted := [text for kind, text in by_kind.items() if kind not in worked_out]:
        yield unproved(f"what lies behind these sums is closed, so they are taken on trust: {', '.join(trusted)}")
