"""How much one person may pay out."""

from decimal import Decimal

from domain.core.api import ZERO, Books, EntryReversed
from domain.core.charges import PAYMENT


def payable_by_one_person(books: Books, participant: str, before: int) -> Decimal:
    """Give what the ISO owed the participant before a position, apart from what it had overpaid.

    One person can record a receipt, so a receipt may settle a charge, but never funds a payout.
    """
    balance = earned = ZERO
    for charge in books.charges(participant=participant):
        if charge.position >= before:
            break
        amount = charge.posting.amount
        balance += amount
        is_cash = charge.posting.kind == PAYMENT.name
        is_cash = is_cash and not isinstance(books.record(charge.position).event, EntryReversed)
        is_payout, is_credit = is_cash and amount < 0, not is_cash and amount > 0
        if is_payout or is_credit:
            earned = max(ZERO, earned + amount)
    return max(ZERO, min(balance, earned))
