"""Congestion Rent: each hour pays the Primary Holder its MW x (congestion at the POW - congestion at the POI)."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from ledger.verifier.arithmetic import ZERO, cents
from ledger.verifier.books.holdings import TCC_KINDS
from ledger.verifier.books.prices import Prices
from ledger.verifier.calendar import Term
from ledger.verifier.lots import Lot, net, within


class Rent(NamedTuple):
    """One Primary Holder's rent on one TCC for a month."""

    runs: list[tuple[Decimal, Decimal | None]]
    """The MW of each run of days, and what one MW earned in it. That is None if a price is missing."""

    @property
    def is_priced(self) -> bool:
        return all(per_mw is not None for _, per_mw in self.runs)

    @property
    def amount(self) -> Decimal:
        """It is rounded once."""
        return cents(sum((mw * per_mw for mw, per_mw in self.runs if per_mw), ZERO))


def rents_due(prices: Prices, movements: Iterable[Lot], month: Term) -> dict[tuple[str, str], Rent]:
    """By Primary Holder and TCC. Who owns the TCC makes no difference."""
    earning = [Lot(lot.tcc, "", "", *lot[3:]) for lot in movements if lot.kind in TCC_KINDS]
    runs = defaultdict(list)
    for lot in net(within(earning, month)):
        runs[lot.primary_holder, lot.tcc].append((lot.mw, prices.congestion(lot.poi, lot.pow, lot.term, lot.hours)))
    return {line: Rent(parts) for line, parts in runs.items()}
