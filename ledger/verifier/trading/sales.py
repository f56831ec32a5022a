"""Direct Sales, the secondary market and the Primary Holder election (2000 edition, 6.0 and 7.0)."""

from collections import defaultdict
from decimal import Decimal

from ledger.format.events import DirectSaleMade, PrimaryHolderElected, Sale
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.auctions.credit import Credit, TitleTaken
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Book, State, amended, check, of_type
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import ZERO, Lot, difference, most, opposite, span
from ledger.verifier.core.verdicts import Findings, fault, problems, stated, unless, unproved
from ledger.verifier.holdings.books import CAPACITY
from ledger.verifier.participants.books import Participants
from ledger.verifier.trading import title


class PricesPaid(Book):
    _sales: defaultdict[tuple[str, str], list[Sale]] = defaultdict(list)

    def see(self, event: Sale) -> None:
        for tcc in {lot.tcc for lot in event.movements}:
            self._sales[event.buyer, tcc].append(event)

    def purchases(self, event: PrimaryHolderElected) -> list[Sale]:
        return self._sales.get((event.participant, event.tcc), [])


@check
def sale_moves_its_mw(sale: Sale, state: State) -> Findings:
    """In each sale the buyer got just what the seller gave up, and just what was reported."""
    sold = title.given_up(sale.movements)
    yield from unless(sale.seller != sale.buyer, f"{sale.seller} sold to itself")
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


@check
def sale_title(sale: Sale, state: State) -> Findings:
    """Each seller owned what it sold, and was free to sell it in that way."""
    if sale.in_place_of:
        return
    if isinstance(sale, DirectSaleMade):
        for name, auction in state[Auctions].by_name.items():
            if auction.opened.kind == "transitional" and not all(held.results for held in auction.rounds.values()):
                yield fault(f"it came before the Transitional Auction {name} had been held (2000 edition, 8.2)")
        if not state[Participants].has_role(sale.seller, "transmission_owner"):
            yield fault(
                f"only a Transmission Owner makes a Direct Sale, and {sale.seller} is not one (2000 edition, 7.0)"
            )
    yield from title.free_to_sell(
        state, title.given_up(sale.movements), "direct_sale" if isinstance(sale, DirectSaleMade) else "transfer"
    )


@check
def election_with_sale(sale: Sale, state: State) -> Findings:
    """Each buyer that elected to become Primary Holder did so if, and only if, it was eligible."""
    if sale.in_place_of:
        return
    if not sale.elected:
        yield from problems(unless(not sale.election_failure, "it says that an election failed, but none was made"))
    elif not is_eligible(state, sale.buyer, value_tested(sale)):
        yield from unless(sale.election_failure, f"{sale.buyer} became Primary Holder, although it was not eligible")
    elif sale.election_failure and sale.price and any(lot.kind == "incremental" for lot in sale.movements):
        yield unproved(f"{sale.buyer}'s election failed, as it may where an Expansion's paths are sold together")
    else:
        yield from unless(not sale.election_failure, f"{sale.buyer}'s election failed, although it was eligible")


@check
def credit_for_sale(sale: Sale, state: State) -> Findings:
    """Each sale used the buyer's credit only if it was a Direct Sale or came with an election, and then its value."""
    if sale.in_place_of:
        return
    due = max(ZERO, sale.mw * (sale.price or ZERO))
    if sale.election_failure or not (sale.elected or isinstance(sale, DirectSaleMade)):
        due = ZERO
    elif not sale.elected:
        # The seller reports the sale, so it can use up only what the buyer has free.
        due = max(ZERO, min(due, state[Credit].free(sale.buyer)))
    elif any(lot.kind == "incremental" for lot in sale.movements):
        # Where an Expansion's paths are sold together, one of the reports carries the credit for them all.
        yield from unless(is_eligible(state, sale.buyer, sale.credit_used), f"{sale.buyer} lacked the credit")
        return
    yield from stated(sale, credit_used=due)


@check
def later_election(event: PrimaryHolderElected, state: State) -> Findings:
    """Each owner that later became Primary Holder was eligible, and changed nothing else (2000 edition, 7.0)."""
    owner, before = event.participant, title.given_up(event.movements)
    is_its_own = all((lot.tcc, lot.owner) == (event.tcc, owner) and lot.primary_holder != owner for lot in before)
    detail = f"it is not of {owner}'s MW of {event.tcc} that have another Primary Holder"
    yield from unless((before or event.in_place_of) and is_its_own, detail)
    yield from unless(all(lot.start >= (event.start or lot.start) for lot in before), "it reaches before its start")
    yield from moves(event, state, [*opposite(before), *(lot._replace(primary_holder=owner) for lot in before)])
    if event.in_place_of:
        return
    # A Direct Sale without an election may already tie up credit for these TCCs, which is not needed twice.
    sales = (sale for sale in of_type(state[Credit].bought_ahead(owner), DirectSaleMade) if not sale.elected)
    tied_up = sum(sale.credit_used for sale in sales if any(lot.tcc == event.tcc for lot in sale.movements))
    value = max(ZERO, worth_of(event, before, state) - tied_up)
    yield from unless(is_eligible(state, owner, value), f"{owner} became Primary Holder, although it was not eligible")
    yield from stated(event, credit_used=credit_for_title(event, value))


@amended
def worth_of(event: PrimaryHolderElected, taken_over: list[Lot], state: State) -> Decimal:
    """All the MW that it has at once, at the highest price that it paid in a sale that stands."""
    sales = (each for each in state[PricesPaid].purchases(event) if not state[Entries].is_reversed(each.position))
    return most(taken_over, span(taken_over)) * max((each.price or ZERO for each in sales), default=ZERO)


@amended
def credit_for_title(event: TitleTaken, value: Decimal) -> Decimal:
    """Becoming Primary Holder ties up the value of the purchase."""
    return value


@amended
def value_tested(sale: Sale) -> Decimal:
    """The reports of an Expansion's paths are one purchase, whose credit the first of them may already have tied up."""
    if not sale.election_failure and any(lot.kind == "incremental" for lot in sale.movements):
        return ZERO
    return sale.mw * (sale.price or ZERO)


@amended
def is_eligible(state: State, buyer: str, value: Decimal) -> bool:
    return state[Participants].has_signed(buyer) and value <= max(ZERO, state[Credit].free(buyer))
