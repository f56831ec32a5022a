"""Fixed Price TCCs follow load, with their later terms and their rights of renewal (19.2.3)."""

from ledger.verifier.books.holdings import Holdings
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import Term
from ledger.verifier.consequences import moves
from ledger.verifier.events import Event
from ledger.verifier.fixed_price.awards import has_credit, is_lse
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.defaults import unsold
from ledger.verifier.fixed_price.sequels import Sequels
from ledger.verifier.lots import difference, levels, opposite, within
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, stated, unless


def load_shift(event: Event, state: State) -> Findings:
    """The load's share of the TCCs, rounded down to whole MW, went to the LSE that acquired the load."""
    contract, to = state[Contracts].by_tcc[event.tcc], event.counterparty
    term, held_mw = Term(event.start, contract.last_day_kept), contract.mw_on(event.start)
    yield from is_lse(state, to, event.on_behalf_of)
    yield from unless(to != contract.participant and 0 < event.load_mw <= event.total_load_mw, "no load has moved")
    is_running = contract.mw and contract.term.start <= event.start <= term.end
    yield from unless(is_running, f"{event.tcc} is not held from {event.start}")
    yield from stated(event, end=term.end if term.end < contract.term.end else None)
    mw = held_mw * event.load_mw // event.total_load_mw
    yield from stated(event, participant=contract.participant, held_mw=held_mw, mw=mw, postings=())

    new_set = event.new_tcc
    if earlier := state[Sequels].cause_of(event):
        same = {name: getattr(earlier, name) for name in ("counterparty", "on_behalf_of", "load_mw", "total_load_mw")}
        yield from stated(event, start=max(earlier.start, contract.term.start), **same)
        new_set = earlier.new_set or new_set
    yield from unless(event.new_set == new_set, "its rights of renewal do not go with its MW")
    if not mw:
        yield from stated(event, new_tcc=None, movements=())
        return
    yield from has_credit(state, to, mw * contract.price)
    yield from unless(event.new_tcc and not state[Holdings].has_tcc(event.new_tcc), "its MW do not become a new TCC")

    taken = opposite(lot for lot in event.movements if lot.mw < 0)
    exact = taken == within(taken, term) and {level for _, _, level in levels(taken, term)} == {mw}
    yield from unless(exact, f"its movements do not take {mw} MW from {term}")
    given = [lot._replace(tcc=event.new_tcc, owner=to, primary_holder=to) for lot in taken]
    yield from moves(event, state, [*opposite(taken), *given])
    current = [state[Points].lot(lot) for lot in taken]
    has_them = all(lot.mw > 0 for lot in difference(unsold(state, contract, term), current))
    yield from unless(has_them, "its movements take MW that the LSE has sold or offered, or never held")
