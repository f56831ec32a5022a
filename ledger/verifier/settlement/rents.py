"""Congestion Rent: each hour pays the Primary Holder its MW x (congestion at the POW - congestion at the POI)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.verifier.core.quantities import ZERO, Lot, Term, cents, dollars, net, within
from ledger.verifier.holdings.books import TCC_KINDS
from ledger.verifier.settlement.prices import Prices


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


def wrong_rents(
    month: str, due: Mapping[tuple[str, str], Rent], posted: Mapping[tuple[str, str], Decimal]
) -> Iterator[tuple[tuple[str, str], str]]:
    for line in sorted({*due, *posted}):
        rent, paid = due.get(line), posted.get(line, ZERO)
        subject = f"{line[0]}'s Congestion Rent on {line[1]} for {month}"
        if rent and not rent.is_priced:
            yield line, f"{subject} cannot be worked out, because a Day-Ahead price is missing"
        elif paid != (amount := rent.amount if rent else ZERO):
            yield line, f"{subject} is posted as {dollars(paid)}, but should be {dollars(amount)}"
