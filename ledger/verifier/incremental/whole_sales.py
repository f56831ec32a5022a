"""A sale of a whole award is of all that its seller had, and follows the award when that is made again (law 4)."""

from collections.abc import Iterator
from functools import partial

from ledger.format.events import Entry, SecondaryTransferReported
from ledger.verifier.core.books import Entries, Finality
from ledger.verifier.core.checking import Book, End, Findings, State, at_event, check, unless
from ledger.verifier.core.quantities import Lot, Term, difference, month_of, net, span, within
from ledger.verifier.holdings.books import Holdings
from ledger.verifier.incremental.books import Expansions, given_to
from ledger.verifier.laws.decisions import Decision, Lag, open_decisions
from ledger.verifier.network.points import Points
from ledger.verifier.trading import title
from ledger.verifier.trading.remade_titles import moved_before

Run = list[SecondaryTransferReported]


class WholeSales(Book):
    runs: list[Run] = []
    wrong: set[int] = set()
    """The first positions of the runs that were not of all that the seller had."""

    def see(self, event: SecondaryTransferReported) -> None:
        if not event.whole_term:
            return
        if not (self.runs and _continues(event, self.runs[-1][-1])):
            self.runs.append([])
        run = self.runs[-1]
        run.append(event)
        self.wrong.discard(run[0].position)
        if _out_by(run, self.state):
            self.wrong.add(run[0].position)


@check
def whole_sales(end: End, state: State) -> Findings:
    """Each sale of a whole Incremental award was of all that the seller had in its term, when made and made again."""
    for first, *_ in state[WholeSales].runs:
        is_whole = first.position not in state[WholeSales].wrong
        yield from at_event(first.position, unless(is_whole, f"it is not of all that {first.seller} had of the award"))


@open_decisions
def open_whole_sales(state: State) -> Iterator[Decision]:
    for run in state[WholeSales].runs:
        tcc, term = run[0].movements[0].tcc, span([lot for each in run for lot in each.movements])
        is_final = {month_of(month.start) for month in term.months()} <= state[Finality].final_months
        has_moved = any(position > run[-1].position for position, _ in state[Holdings].movements(tcc=tcc))
        if has_moved and not is_final and not state[Entries].is_reversed(run[0].position):
            yield Decision("holder", tcc, f"title {tcc}", _first(run, state).position, term, partial(_lags, run, state))


def _lags(run: Run, state: State) -> Iterator[Lag]:
    for lot in _out_by(run, state)[:1]:
        yield Lag(f"what event {run[0].position} sold of a whole award is out by {lot}", False, run[0].position)


def _continues(event: SecondaryTransferReported, last: SecondaryTransferReported) -> bool:
    deals = {(each.at, each.seller, each.buyer, each.whole_term) for each in (event, last)}
    return len(deals) == 1 and last.position + 1 == event.position


def _first(run: Run, state: State) -> Entry:
    return state[Entries].by_position[run[0].in_place_of] if run[0].in_place_of else run[0]


def _out_by(run: Run, state: State) -> list[Lot]:
    sale, sold = run[0], [lot for each in run for lot in title.given_up(each.movements)]
    tccs = {lot.tcc for lot in sold}
    tccs.update(*(each.made.tccs for each in state[Expansions].awards() if tccs.intersection(each.made.tccs)))
    held = net(lot for tcc in tccs for _, lot in moved_before(_first(run, state), tcc, sale.seller, state))
    own = [lot for lot in within(held, Term(*sale.whole_term or sale.term)) if lot.owner == sale.seller and lot.mw > 0]
    had, gave = (given_to([state[Points].lot(lot) for lot in lots], sale.seller) for lots in (own, sold))
    return difference(gave, had)
