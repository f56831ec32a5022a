"""Money that changes hands between the ISO and a participant, against whatever their balance is."""

from collections.abc import Iterator

from domain.accounts.actions import RecordPayment
from domain.accounts.events import PaymentRecorded
from domain.core.api import Books, Event, Posting, cents, decides, require
from domain.core.charges import PAYMENT
from domain.fixed_price.state import FixedPrices
from domain.participants.state import ENERGY_MARKET, Participants


@decides(RecordPayment)
def record_payment(action: RecordPayment, books: Books) -> Iterator[Event]:
    if action.participant != ENERGY_MARKET:
        books[Participants].named(action.participant)
    require(action.amount, "a payment of nothing cannot be recorded")
    _note_a_repeated_reference(action, books)
    if action.amount > 0:
        _note_unpaid_fixed_price_bills(action.participant, books)
    amount = cents(action.amount)
    posting = Posting.of(PAYMENT, action.participant, amount, "19.9.6")
    yield PaymentRecorded.based_on(action, amount=amount, postings=(posting,))


def _note_a_repeated_reference(action: RecordPayment, books: Books) -> None:
    if action.reference is None:
        return
    earlier = books.latest(PaymentRecorded, participant=action.participant, ref=action.reference)
    if earlier and not books.reversal_of(earlier.position):
        books.notes.append(f"the reference {action.reference} is also on the payment at position {earlier.position}")


def _note_unpaid_fixed_price_bills(participant: str, books: Books) -> None:
    """The tariff takes a Fixed Price TCC back unless its own bill is paid, so a payment must say that it is for one."""
    unpaid = [
        award.tcc
        for award in books[FixedPrices].awards.values()
        if award.participant == participant and award.balance() > 0
    ]
    if unpaid:
        books.notes.append(f"this does not pay the Fixed Price bills of {', '.join(unpaid)}: pay_fixed_price does")
