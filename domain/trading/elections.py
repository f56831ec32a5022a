"""A buyer may elect to become the Primary Holder of what it bought (2000 edition, 7.0)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.credit import free_credit
from domain.auctions.selling import unpledged
from domain.auctions.state import Credit
from domain.core.api import RULEBOOK, ZERO, Books, Event, Problem, Refused, Term, decides, dollars, require
from domain.holdings.lots import lots, moving, net
from domain.participants.state import Participants
from domain.trading.actions import ElectPrimaryHolder
from domain.trading.events import PrimaryHolderElected, SaleReported


class Election(NamedTuple):
    """This is the outcome of an election that comes with a sale. Every field is empty if the buyer made none."""

    new_holder: str | None = None
    failure: str | None = None
    credit_used: Decimal = ZERO


def election_problem(books: Books, buyer: str, value: Decimal) -> Problem | None:
    """Say why the buyer may not become Primary Holder of a purchase of this value, if it may not."""
    registered = books[Participants].registered.get(buyer)
    if registered is None:
        return Problem("not_eligible", f"{buyer} is not registered")
    if not registered.signed_statement:
        return Problem("not_eligible", f"{buyer} has not signed the statement that it is able and willing to pay")
    free = max(free_credit(books, buyer), ZERO)
    if value > free:
        message = f"the purchase is worth {dollars(value)}, but {buyer} has only {dollars(free)} of free credit"
        return Problem("insufficient_credit", message)
    return None


def election_with_sale(books: Books, buyer: str, value: Decimal, elects: bool) -> Election:
    """An election that fails does not stop the sale."""
    if not elects:
        return Election()
    if problem := election_problem(books, buyer, value):
        books.notes.append(f"the sale stands, but the Primary Holder does not change: {problem.message}")
        return Election(failure=problem.message)
    return Election(new_holder=buyer, credit_used=max(ZERO, value))


@decides(ElectPrimaryHolder)
def elect_primary_holder(action: ElectPrimaryHolder, books: Books) -> Iterator[Event]:
    owner = books[Participants].named(action.owner).participant
    first_day = action.start or books.today
    held = lots(books, tcc=action.tcc, during=Term(first_day, date.max))
    taken_over = unpledged(books, [lot for lot in held if lot.owner == owner and lot.primary_holder != owner])
    require(
        taken_over,
        f"from {first_day}, {owner} owns no MW of {action.tcc} that have another Primary Holder",
        "insufficient_mw",
    )
    value = _highest_price_paid(books, owner, action.tcc) * max(lot.mw for lot in taken_over)
    # A Direct Sale has tied up credit since it was made, and a purchase is not counted twice.
    purchases = books[Credit].purchases_ahead(owner, books.today)
    by_direct_sale = (each for each in purchases if action.tcc in each.tccs and _was_unelected(books, each.position))
    credit_used = max(ZERO, value - sum(each.amount for each in by_direct_sale))
    if problem := election_problem(books, owner, credit_used):
        raise Refused(f"{problem.message} (2000 edition, 7.0)", code=problem.code)
    moved = net(moving(taken_over, primary_holder=owner))
    yield PrimaryHolderElected(
        tcc=action.tcc, participant=owner, credit_used=credit_used, edition=RULEBOOK, movements=tuple(moved)
    )


def _was_unelected(books: Books, position: int) -> bool:
    sale = books.record(position).event
    return isinstance(sale, SaleReported) and not sale.elected


def _highest_price_paid(books: Books, buyer: str, tcc: str) -> Decimal:
    sales = (each.event for each in books.records(SaleReported, counterparty=buyer))
    of_the_tcc = (sale for sale in sales if any(lot.tcc == tcc for lot in sale.movements))
    return max((sale.price or ZERO for sale in of_the_tcc), default=ZERO)
