"""Outside the auctions, an award's Incremental TCCs are sold all together, with one exception (19.2.4.8)."""

from decimal import Decimal

from ledger.format.events import IncrementalAssigned, Sale
from ledger.verifier.core.checking import Book, End, Finding, Findings, State, amended, at_event, check, fault, unless
from ledger.verifier.core.quantities import ZERO, Lot, dollars, opposite, within
from ledger.verifier.holdings.books import Holdings
from ledger.verifier.incremental.books import Award, Expansions, beyond, given_to
from ledger.verifier.network.points import Points


def is_single_path(award: Award) -> bool:
    """The award has one POI and one POW, where the units of a Generator count as one point (19.2.4.8.2)."""
    points = award.expansion.points
    generator = {points.current(unit): units for units in award.made.generator_units for unit in units}
    paths = (points.path(each) for each in award.made.quantities if each.mw)
    return len({(generator.get(poi, poi), generator.get(pow, pow)) for poi, pow in paths}) == 1


def held_by(state: State, award: Award, owner: str) -> list[Lot]:
    return [lot for tcc in award.made.tccs for lot in state[Holdings].lots(tcc=tcc) if lot.owner == owner]


def peak_mw(lots: list[Lot]) -> Decimal:
    """A price is for the MW of each path in its fullest season."""
    return sum((max(lot.mw for lot in lots if lot.tcc == tcc) for tcc in {lot.tcc for lot in lots}), ZERO)


@amended
def uses_credit(purchase: Sale | IncrementalAssigned) -> bool:
    return True


class IncrementalSales(Book):
    """The sale of a whole award is a run of events, one for each lot, and is judged by what the run leaves behind."""

    findings: dict[int, list[Finding]] = {}
    """By the position of each run's last event."""
    _run: list[Sale] = []

    def see(self, event: Sale) -> None:
        if not any(lot.kind == "incremental" for lot in event.movements):
            return
        last = self._run[-1] if self._run else event
        is_same_deal = (last.at, last.seller, last.buyer) == (event.at, event.seller, event.buyer)
        if is_same_deal and last.position + 1 == event.position:
            self.findings.pop(last.position, None)
        else:
            self._run = []
        self._run.append(event)
        self.findings[event.position] = list(self._judge(self._run))

    def _judge(self, run: list[Sale]) -> Findings:
        sold = opposite(self.state[Points].lot(lot) for each in run for lot in each.movements if lot.mw < 0)
        # A sale that is made again is of the same MW as at first.
        for award in () if run[0].in_place_of else self.state[Expansions].awards():
            if own := [lot for lot in sold if lot.tcc in award.made.tccs]:
                detail = "it sells only part of an award, whose Incremental TCCs must go all together (19.2.4.8)"
                yield from unless(self._is_allowed(award, run[0].seller, own), detail)
        if all(uses_credit(each) and each.elected and not each.election_failure for each in run):
            prices = [max(ZERO, each.price or ZERO) for each in run]
            as_one = peak_mw(sold) * min(prices)
            apart = sum((each.mw * price for each, price in zip(run, prices, strict=True)), ZERO)
            if not min(as_one, apart) <= sum(each.credit_used for each in run) <= apart:
                yield fault(f"becoming Primary Holder should tie up {dollars(as_one)} of the buyer's credit")

    def _is_allowed(self, award: Award, seller: str, sold: list[Lot]) -> bool:
        if not is_single_path(award):
            whole, taken = given_to(award.shares, seller), given_to(sold, seller)
            return not any(beyond(within(whole, lot.term), taken) for lot in sold)
        is_expander = all(lot.primary_holder == seller == award.made.participant for lot in sold)
        kept = held_by(self.state, award, seller)
        return is_expander or not any(within(kept, lot.term) for lot in sold)


@check
def incremental_sales(end: End, state: State) -> Findings:
    """Outside auctions, Incremental TCCs were sold only as a whole award, except by the Expander of a single path."""
    for position, findings in state[IncrementalSales].findings.items():
        yield from at_event(position, findings)
