"""A notice of correction states a Fixed Price TCC's amounts for its whole term, with the bills still to come."""

from collections import defaultdict
from decimal import Decimal
from math import inf

from ledger.format.events import EntryReversed, FixedPriceEntry, FixedPriceEvent
from ledger.verifier.core.state import Book
from ledger.verifier.fixed_price.bills import charged
from ledger.verifier.fixed_price.books import Contracts

# Dollars by participant, TCC and kind of charge.
Amounts = defaultdict[tuple[str, str, str], Decimal]


class BillsToCome(Book):
    _by_award: defaultdict[str, list[tuple[int, Amounts]]] = defaultdict(list)

    def see(self, event: FixedPriceEvent | FixedPriceEntry | EntryReversed) -> None:
        if event.tcc is None or event.tcc not in self.state[Contracts].by_tcc:
            return
        award = self.state[Contracts].by_tcc[event.tcc].award
        amounts: Amounts = defaultdict(Decimal)
        for contract in award.contracts:
            for year in (year for year in contract.years if not year.bill and contract.keeps(year)):
                for line in charged(contract, year, contract.annual_payment(year), causes=()):
                    amounts[line.participant, contract.tcc, line.kind] += line.amount
        self._by_award[award.made.tcc].append((event.position, amounts))

    def before(self, position: float = inf) -> Amounts:
        """What the unbilled years were going to post, just before a position or else now."""
        found: Amounts = defaultdict(Decimal)
        for history in self._by_award.values():
            found.update(next((amounts for since, amounts in reversed(history) if since < position), {}))
        return found
