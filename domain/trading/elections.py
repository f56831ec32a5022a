"""A buyer may elect to become the Primary Holder of what it bought (2000 edition, 7.0)."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.past_credit import used_in_auctions
from domain.auctions.selling import unpledged
from domain.auctions.state import Credit, Purchase
from domain.core.api import (
    RULEBOOK,
    ZERO,
    Books,
    BooksAsFirstSeen,
    Event,
    Movement,
    Problem,
    Refused,
    Term,
    decides,
    dollars,
    require,
    span_of,
)
from domain.core.remaking import place_of
from domain.holdings.lots import lots, most, moving, net
from domain.participants.corrections import registration_at
from domain.participants.state import Participants
from domain.trading.actions import ElectPrimaryHolder
from domain.trading.events import PrimaryHolderElected, SaleReported
from domain.trading.state import Titles


class Election(NamedTuple):
    """This is the outcome of an election that comes with a sale. Every field is empty if the buyer made none."""

    new_holder: str | None = None
    failure: str | None = None
    credit_used: Decimal = ZERO


def election_problem(books: Books, buyer: str, value: Decimal) -> Problem | None:
    """Say why the buyer may not become Primary Holder of a purchase of this value, if it may not."""
    if isinstance(books, BooksAsFirstSeen):
        registered = registration_at(books, buyer, books.first.position)
    else:
        registered = books[Participants].registered.get(buyer)
    if registered is None:
        return Problem("not_eligible", f"{buyer} is not registered")
    if not registered.signed_statement:
        return Problem("not_eligible", f"{buyer} has not signed the statement that it is able and willing to pay")
    if value > 0 and value > (free := max(registered.credit_limit - _credit_in_use(books, buyer), ZERO)):
        message = f"the purchase is worth {dollars(value)}, but {buyer} has only {dollars(free)} of free credit"
        return Problem("insufficient_credit", message)
    return None


def _credit_in_use(books: Books, buyer: str) -> Decimal:
    if isinstance(books, BooksAsFirstSeen):
        in_auctions = used_in_auctions(books, buyer)
    else:
        in_auctions = books[Credit].used.get(buyer, ZERO)
    return in_auctions + sum(each.amount for each in _purchases_ahead(books, buyer))


def _purchases_ahead(books: Books, buyer: str) -> list[Purchase]:
    """Credit goes to purchases in the order in which they were first reported, whatever their dates."""
    ahead = books[Credit].purchases_ahead(buyer, books.today)
    if isinstance(books, BooksAsFirstSeen):
        turn = books[Titles].turn
        return [each for each in ahead if turn(place_of(books.record(each.position))) < turn(books.first.position)]
    return ahead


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
    taken_over = _held_by_another(books, owner, action.tcc, first_day)
    problem = f"from {first_day}, {owner} owns no MW of {action.tcc} that have another Primary Holder"
    require(taken_over, problem, "insufficient_mw")
    elected = _taking_over(books, owner, taken_over, first_day)
    if obstacle := election_problem(books, owner, elected.credit_used):
        raise Refused(f"{obstacle.message} (2000 edition, 7.0)", code=obstacle.code)
    yield elected


def elected_again(seen: Books, old: PrimaryHolderElected, start: date) -> PrimaryHolderElected:
    """An election that now fails stays on record, in case a further correction lets it succeed."""
    if taken_over := _held_by_another(seen, old.participant, old.tcc, start):
        new = _taking_over(seen, old.participant, taken_over, old.start)
        if not election_problem(seen, old.participant, new.credit_used):
            return new
    return old.model_copy(update={"movements": (), "credit_used": ZERO, "edition": RULEBOOK})


def _held_by_another(books: Books, owner: str, tcc: str, first_day: date) -> list[Movement]:
    held = lots(books, tcc=tcc, during=Term(first_day, date.max))
    others = unpledged(books, [lot for lot in held if lot.owner == owner and lot.primary_holder != owner])
    return [lot for lot in others if lot.mw > 0]


def _taking_over(books: Books, owner: str, held: Sequence[Movement], start: date | None) -> PrimaryHolderElected:
    tcc = held[0].tcc
    value = _highest_price_paid(books, owner, tcc) * most(held, span_of(lot.term for lot in held))
    # A Direct Sale has tied up credit since it was made, and a purchase is not counted twice.
    purchases = (each for each in _purchases_ahead(books, owner) if tcc in each.tccs)
    credit_used = max(ZERO, value - sum(each.amount for each in purchases if _was_unelected(books, each.position)))
    moved = tuple(net(moving(held, primary_holder=owner)))
    return PrimaryHolderElected(
        tcc=tcc, participant=owner, start=start, credit_used=credit_used, edition=RULEBOOK, movements=moved
    )


def _was_unelected(books: Books, position: int) -> bool:
    sale = books.record(position).event
    return isinstance(sale, SaleReported) and not sale.elected


def _highest_price_paid(books: Books, buyer: str, tcc: str) -> Decimal:
    """A sale that was reversed, as one with a mistyped price is, was never paid for."""
    sales = (each for each in books.records(SaleReported, counterparty=buyer) if books.counts(each.position))
    of_the_tcc = (each for each in sales if any(lot.tcc == tcc for lot in each.event.movements))
    standing = (each.event for each in of_the_tcc if not books.reversal_of(each.position))
    return max((sale.price or ZERO for sale in standing), default=ZERO)
