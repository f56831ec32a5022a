"""A buyer may elect to become the Primary Holder of what it bought (2000 edition, 7.0)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.auctions.selling import unpledged
from domain.auctions.state import Credit
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import Refused, require
from domain.core.events import Event
from domain.core.money import ZERO, dollars
from domain.holdings.lots import lots, moving, net
from domain.participants.state import Participants
from domain.trading.actions import ElectPrimaryHolder
from domain.trading.events import PrimaryHolderElected, SaleReported


def election_failure(books: Books, buyer: str, value: Decimal) -> str | None:
    """Why the buyer may not become Primary Holder, if it may not."""
    registered = books[Participants].registered.get(buyer)
    if registered is None:
        return f"{buyer} is not registered"
    if not registered.signed_statement:
        return f"{buyer} has not signed the statement that it is able and willing to pay"
    if value > (free := books[Credit].free(registered)):
        return f"the purchase is worth {dollars(value)}, but {buyer} has only {dollars(free)} of free credit"
    return None


def elect_primary_holder(action: ElectPrimaryHolder, books: Books) -> Iterator[Event]:
    books[Participants].named(action.owner)
    first_day = action.start or books.today
    held = lots(books, tcc=action.tcc, during=Term(first_day, date.max))
    waiting = unpledged(books, [lot for lot in held if lot.owner == action.owner != lot.primary_holder])
    require(waiting, f"from {first_day}, {action.owner} owns no MW of {action.tcc} that have another Primary Holder")
    sales = books.records(SaleReported, counterparty=action.owner)
    bought = [each.event for each in sales if any(lot.tcc == action.tcc for lot in each.event.movements)]
    price = max((sale.price or ZERO for sale in bought), default=ZERO)
    if failure := election_failure(books, action.owner, price * max(lot.mw for lot in waiting)):
        raise Refused(f"{failure} (2000 edition, 7.0)")
    moved = net(moving(waiting, primary_holder=action.owner))
    yield PrimaryHolderElected(tcc=action.tcc, participant=action.owner, movements=tuple(moved))
