"""Direct Sales, the secondary market and the Primary Holder election (2000 edition, 6.0 and 7.0)."""

from collections import defaultdict
from decimal import Decimal

from ledger.verifier.arithmetic import ZERO
from ledger.verifier.books.auctions import Auctions
from ledger.verifier.books.credit import Credit
from ledger.verifier.books.holdings import CAPACITY
from ledger.verifier.books.participants import Participants
from ledger.verifier.events import Event
from ledger.verifier.holdings import title
from ledger.verifier.lots import difference, net, opposite
from ledger.verifier.state import Book, State
from ledger.verifier.verdicts import Findings, fault, stated, unless, unproved

SALES = {"DirectSaleMade": "direct_sale", "SecondaryTransferReported": "transfer"}


class PricesPaid(Book):
    follows = tuple(SALES)
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.highest: defaultdict[tuple[str, str], Decimal] = defaultdict(Decimal)
        """The most that each buyer has paid for a MW of each TCC."""

    def see(self, event: Event) -> None:
        for lot in event.movements:
            key = event.buyer, lot.tcc
            self.highest[key] = max(self.highest[key], event.price or ZERO)


def sale_moves_its_mw(sale: Event, state: State) -> Findings:
    """In each sale the buyer got just what the seller gave up, and just what was reported."""
    sold = title.given_up(sale.movements)
    yield from unless(sale.seller != sale.buyer, f"{sale.seller} is both the seller and the buyer")
    if not title.add_up(state, sold, sale, sale.seller, sale.hours):
        yield fault(f"it reports {sale.mw} MW from {sale.poi} to {sale.pow}, but the seller gave up other MW")
    takes_over = sale.elected and not sale.election_failure
    bought = [
        lot._replace(
            owner=sale.buyer,
            primary_holder=sale.buyer if takes_over else lot.primary_holder,
            kind="direct_sale" if lot.kind in CAPACITY else lot.kind,
        )
        for lot in sold
    ]
    if difference(sale.movements, [*opposite(sold), *bought]):
        yield fault("what the buyer got is not what the seller gave up")


def sale_title(sale: Event, state: State) -> Findings:
    """Each seller owned what it sold, and was free to sell it in that way."""
    if sale.type == "DirectSaleMade":
        for name, auction in state[Auctions].by_name.items():
            if auction.opened.kind == "transitional" and not all(held.results for held in auction.rounds.values()):
                yield fault(f"there are no Direct Sales until the Transitional Auction {name} (2000 edition, 8.2)")
        if not state[Participants].has_role(sale.seller, "transmission_owner"):
            yield fault(f"only a Transmission Owner makes a Direct Sale, and {sale.seller} is none (2000 edition, 7.0)")
    yield from title.free_to_sell(state, title.given_up(sale.movements), SALES[sale.type])


def election_with_sale(sale: Event, state: State) -> Findings:
    """Each buyer that elected to become Primary Holder did so if, and only if, it was eligible."""
    if not sale.elected:
        yield from unless(not sale.election_failure, "an election that was never made cannot fail")
    elif not _is_eligible(state, sale.buyer, _value_tested(sale)):
        yield from unless(sale.election_failure, f"{sale.buyer} became Primary Holder, although it was not eligible")
    elif sale.election_failure and sale.price and any(lot.kind == "incremental" for lot in sale.movements):
        yield unproved(f"{sale.buyer}'s election failed, as it may where an Expansion's paths are sold together")
    elif sale.election_failure:
        yield fault(f"{sale.buyer}'s election failed, although it was eligible")


def credit_for_sale(sale: Event, state: State) -> Findings:
    """Each Direct Sale and each election tied up its value of the buyer's credit, from edition 2."""
    due = max(ZERO, sale.mw * (sale.price or ZERO))
    if sale.edition == 1 or sale.election_failure or not (sale.elected or sale.type == "DirectSaleMade"):
        due = ZERO
    elif not sale.elected:
        # The seller reports the sale, so it can use up only what the buyer has free.
        due = max(ZERO, min(due, state[Credit].free(sale.buyer)))
    elif any(lot.kind == "incremental" for lot in sale.movements):
        # Where an Expansion's paths are sold together, one of the reports carries the credit for them all.
        yield from unless(_is_eligible(state, sale.buyer, sale.credit_used), f"{sale.buyer} lacked the credit")
        return
    yield from stated(sale, credit_used=due)


def later_election(event: Event, state: State) -> Findings:
    """Each owner that took over as Primary Holder after its purchase was eligible, and changed nothing else."""
    owner, taken = event.participant, title.given_up(event.movements)
    due = [*opposite(taken), *(lot._replace(primary_holder=owner) for lot in taken)]
    if (
        not taken
        or difference(event.movements, due)
        or any((lot.tcc, lot.owner) != (event.tcc, owner) for lot in taken)
    ):
        yield fault(f"it should change only the Primary Holder of {owner}'s MW of {event.tcc}")
        return
    yield from title.held_and_not_on_offer(state, taken)
    state[PricesPaid].require_whole(owner)
    value = state[PricesPaid].highest[owner, event.tcc] * max(lot.mw for lot in net(taken))
    for sale in state[Credit].bought_ahead(owner):
        # A Direct Sale has tied up credit since it was made, and a purchase is not counted twice.
        if sale.type == "DirectSaleMade" and not sale.elected and any(lot.tcc == event.tcc for lot in sale.movements):
            value = max(ZERO, value - sale.credit_used)
    yield from stated(event, credit_used=ZERO if event.edition == 1 else value)
    yield from unless(_is_eligible(state, owner, value), f"{owner} became Primary Holder, although it was not eligible")


def _value_tested(sale: Event) -> Decimal:
    """The reports of an Expansion's paths are one purchase, whose credit the first of them may already have tied up."""
    if sale.edition > 1 and not sale.election_failure and any(lot.kind == "incremental" for lot in sale.movements):
        return ZERO
    value: Decimal = sale.mw * (sale.price or ZERO)
    return value


def _is_eligible(state: State, buyer: str, value: Decimal) -> bool:
    free = state[Credit].free(buyer)
    return state[Participants].has_signed(buyer) and value <= (free if state.edition == 1 else max(ZERO, free))
