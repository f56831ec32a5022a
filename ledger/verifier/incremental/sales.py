"""Outside the auctions, an award's Incremental TCCs are sold all together, with one exception (19.2.4.8)."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.verifier.arithmetic import ZERO, dollars
from ledger.verifier.books.holdings import Holdings
from ledger.verifier.books.points import Points
from ledger.verifier.events import Event
from ledger.verifier.incremental.books import Award, Expansions, beyond, given_to
from ledger.verifier.lots import Lot, opposite, within
from ledger.verifier.state import Book, State
from ledger.verifier.verdicts import Findings, fault


def is_single_path(award: Award) -> bool:
    """The units of one Generator count as one point (19.2.4.8.2)."""
    points = award.expansion.points
    generator = {points.current(unit): tuple(units) for units in award.made.generator_units for unit in units}
    paths = (points.path(each) for each in award.made.quantities if each.mw)
    return len({tuple(generator.get(point, point) for point in path) for path in paths}) == 1


def held_by(state: State, award: Award, owner: str) -> list[Lot]:
    return [lot for tcc in award.made.tccs for lot in state[Holdings].lots(tcc=tcc) if lot.owner == owner]


def peak_mw(lots: list[Lot]) -> Decimal:
    """A price is for the MW of each path in its fullest season."""
    return sum((max(lot.mw for lot in lots if lot.tcc == tcc) for tcc in {lot.tcc for lot in lots}), ZERO)


class IncrementalSales(Book):
    """The sale of a whole award is a run of events, one for each lot, and is judged by what the run leaves behind."""

    follows = ("SecondaryTransferReported", "DirectSaleMade")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.problems: dict[int, list[str]] = {}
        """By the position of each run's last event."""
        self._run: list[Event] = []

    def see(self, event: Event) -> None:
        if not any(lot.kind == "incremental" for lot in event.movements):
            return
        last = self._run[-1] if self._run else event
        if (last.position + 1, last.at, last.seller, last.buyer) != (
            event.position,
            event.at,
            event.seller,
            event.buyer,
        ):
            self._run = []
        self._run.append(event)
        for each in self._run:
            self.problems.pop(each.position, None)
        self.problems[event.position] = list(self._problems_of(self._run))

    def _problems_of(self, run: list[Event]) -> Iterator[str]:
        sold = opposite(self.state[Points].lot(lot) for each in run for lot in each.movements if lot.mw < 0)
        for award in self.state[Expansions].awards():
            own = [lot for lot in sold if lot.tcc in award.made.tccs]
            if own and not self._is_allowed(award, run[0].seller, own):
                yield "it sells a part of an award whose Incremental TCCs go all together (19.2.4.8)"
        if all(each.edition > 1 and each.elected and not each.election_failure for each in run):
            prices = [max(ZERO, each.price or ZERO) for each in run]
            as_one, apart = (
                peak_mw(sold) * min(prices),
                sum(each.mw * price for each, price in zip(run, prices, strict=True)),
            )
            if not min(as_one, apart) <= sum(each.credit_used for each in run) <= apart:
                yield f"the election should tie up {dollars(as_one)} of the buyer's credit"

    def _is_allowed(self, award: Award, seller: str, sold: list[Lot]) -> bool:
        if not is_single_path(award):
            whole, taken = given_to(award.shares, seller), given_to(sold, seller)
            return not any(beyond(within(whole, lot.term), taken) for lot in sold)
        is_expander = all(lot.primary_holder == seller == award.made.participant for lot in sold)
        kept = held_by(self.state, award, seller)
        return is_expander or not any(within(kept, lot.term) for lot in sold)


def incremental_sales(last: Event, state: State) -> Findings:
    """Only the Expander of a single path, as Primary Holder, sold a part of an award outside an auction."""
    for position, problems in state[IncrementalSales].problems.items():
        yield from (fault(problem, position) for problem in problems)
