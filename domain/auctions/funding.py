"""A round pays for itself: its payments for released capacity never exceed what it took in."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.events import RoundCleared, RoundRepriced
from domain.auctions.priced_rounds import PricedRound
from domain.core.api import ZERO, Books, Posting, split
from domain.core.money import CENT


class PaymentDue(NamedTuple):
    amount: Decimal
    is_for_etcnl: bool


def clearing_behind(books: Books, priced: PricedRound) -> RoundCleared | None:
    """Give the clearing that decided the result's MW, unless the round was cleared elsewhere."""
    decided = priced.result
    position = priced.auction.rounds[decided.round].cleared
    if isinstance(decided, RoundRepriced) and position:
        decided = books.record(position).event
    return decided if isinstance(decided, RoundCleared) else None


def rounding_allowance(priced: PricedRound, cleared: RoundCleared, postings: Sequence[Posting]) -> Decimal:
    """Rounding may leave a round this much short.

    Awards come in whole steps, so a little of the room on a binding limit is paid for but not sold. Prices are rounded
    to four decimals, and each line to the cent.
    """
    unsold_value = ZERO
    for limit in cleared.certificate.binding:
        unsold_mw = Decimal(max(0.0, limit.limit_mw - limit.flow_mw)) / cleared.scale_in(limit.stretch)
        unsold_value += unsold_mw * Decimal(limit.shadow_price)
    priced_mw = sum((abs(each.quantity or ZERO) for each in postings), ZERO)
    return unsold_value + priced_mw * priced.price_tolerance + CENT * len(postings)


def cuts_to_fund(payments: Sequence[PaymentDue], shortfall: Decimal) -> list[Decimal]:
    """Cut the payments pro rata until the shortfall is met. ETCNL goes first, since it alone need not fit."""
    cuts = [ZERO] * len(payments)
    for of_etcnl in (True, False):
        amounts = {
            f"{index:09}": payment.amount
            for index, payment in enumerate(payments)
            if payment.amount > 0 and payment.is_for_etcnl == of_etcnl
        }
        cut = min(shortfall, sum(amounts.values(), ZERO))
        if cut > 0:
            for index, amount in split(cut, amounts).items():
                cuts[int(index)] = amount
            shortfall -= cut
    return cuts
