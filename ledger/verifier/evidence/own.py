"""Checks of what concerns the reader alone: its orders, its rents, its holdings and its statement."""

from collections import defaultdict
from decimal import Decimal

from ledger.format.parts import OWNER_MARK
from ledger.verifier.arithmetic import ZERO, cents, dollars
from ledger.verifier.auctions import awards, prices
from ledger.verifier.auctions.results import name_of
from ledger.verifier.books.auctions import Auctions
from ledger.verifier.books.holdings import TCC_KINDS, Holdings
from ledger.verifier.books.money import MonthlyCharges
from ledger.verifier.books.orders import Orders
from ledger.verifier.books.prices import Prices
from ledger.verifier.calendar import month_term
from ledger.verifier.events import Event
from ledger.verifier.money.rents import rents_due
from ledger.verifier.state import POSTINGS, Book, State
from ledger.verifier.verdicts import Findings, fault, proved, unless, unproved

# These charges are worked out afresh from prices and holdings. Any other rests on events that the reader cannot see.
WORKED_OUT = {"auction_purchase", "auction_sale", "congestion_rent"}
PRICED_BY_THE_MW = {"aar_charge", "fixed_price_charge"}


class Statement(Book):
    follows = (POSTINGS,)
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.by_kind: defaultdict[str, Decimal] = defaultdict(Decimal)

    def see(self, event: Event) -> None:
        for posting in event.postings:
            self.by_kind[posting.kind] += posting.amount


def own_orders(result: Event, state: State) -> Findings:
    """Each of the reader's orders got what its price and the round's give it."""
    if not (live := state[Orders].of(result).live):
        return
    yield from (found := list(prices.orders_against_prices(result, state)))
    if cut := sorted(live.keys() & result.notes.keys()):
        yield unproved(f"{name_of(result)} declares a cut of {', '.join(cut[:5])}: that it was due is taken on trust")
    if not found and (count := len(live) - len(cut)):
        yield proved(f"{state.reader}'s orders in {name_of(result)} got what the prices give them ({count:,} in all)")


def own_award_title(award: Event, state: State) -> Findings:
    """Each of the reader's awards gave it, or took from it, just the MW that it states."""
    if award.side == "buy" and award.tcc.endswith(f"/{award.bid}{OWNER_MARK}{award.participant}"):
        # The TCC has the name under which the bid is stored.
        chosen, award.bid = award.bid, f"{award.bid}{OWNER_MARK}{award.participant}"  # type: ignore[attr-defined]
        found = list(awards.award_title(award, state))
        award.bid = chosen  # type: ignore[attr-defined]
        yield from found
    else:
        yield from awards.award_title(award, state)


def own_notice(closed: Event, state: State) -> Findings:
    """The reader got an award notice at the close of each auction in which it had an award or a payment."""
    rounds = state[Auctions].by_name[closed.auction].rounds.values()
    if any(entry.postings for held in rounds for entry in held.entries):
        yield from unless(state.following, f"{state.reader} got no award notice for {closed.auction}")


def own_rents(event: Event, state: State) -> Findings:
    """Each settled month paid the reader the Congestion Rent of the TCCs of which it was Primary Holder."""
    reader, month, term = state.reader, event.month, month_term(event.month)
    moved = state[Holdings].movements(during=term, kinds=TCC_KINDS, party=reader)
    due = rents_due(state[Prices], (lot for _, lot in moved if lot.primary_holder == reader), term)
    posted = state[MonthlyCharges].posted(month, "congestion_rent", reader)
    for line in sorted({*due, *posted}):
        rent, paid = due.get(line), posted.get(line, ZERO)
        subject = f"{reader}'s Congestion Rent on {line[1]} for {month}"
        if rent and not rent.is_priced:
            yield fault(f"{subject} lacks a Day-Ahead price, and a missing price is never zero")
        elif paid != (amount := rent.amount if rent else ZERO):
            yield fault(f"{subject} is posted as {dollars(paid)}, but should be {dollars(amount)}")


def own_charges(event: Event, state: State) -> Findings:
    """Each of the reader's charges for a long-term right is its quantity times its price."""
    for each in event.postings:
        if each.kind in PRICED_BY_THE_MW and each.quantity is not None and each.price is not None:
            due = -cents(each.quantity * each.price)
            yield from unless(each.amount == due, f"it posts {dollars(each.amount)}, but should post {dollars(due)}")


def own_holdings(last: Event, state: State) -> Findings:
    """The reader's holdings are the sum of its movements, and none is below zero."""
    lots = state[Holdings].lots(party=state.reader)
    yield from (short := [fault(f"it is left with {lot}") for lot in lots if lot.mw < 0])
    if lots and not short:
        count = len({lot.tcc for lot in lots})
        yield proved(f"{state.reader}'s movements add up to its holdings of TCCs, past and present ({count:,} in all)")


def own_statement(last: Event, state: State) -> Findings:
    """The reader's statement is the sum of its charges."""
    totals = state[Statement].by_kind
    by_kind = {kind: f"{kind} {dollars(amount)}" for kind, amount in sorted(totals.items())}
    if totals:
        balance = dollars(sum(totals.values(), ZERO))
        yield proved(f"{state.reader}'s charges add up to a balance of {balance}: {', '.join(by_kind.values())}")
    if trusted := [text for kind, text in by_kind.items() if kind not in WORKED_OUT]:
        yield unproved(f"what lies behind these sums is closed, so they are taken on trust: {', '.join(trusted)}")
