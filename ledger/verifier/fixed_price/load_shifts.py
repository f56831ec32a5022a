"""Fixed Price TCCs follow load, with their later terms and their rights of renewal (19.2.3)."""

from collections.abc import Iterator
from functools import partial

from ledger.format.events import Entry, EntryReversed, FixedPriceReassigned
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import (
    Findings,
    Inconsistent,
    State,
    amended,
    check,
    fault,
    given,
    of_type,
    stated,
    unless,
)
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import Lot, Term, difference, levels, most, opposite, within
from ledger.verifier.fixed_price.awards import has_credit, is_lse
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import Contract, first_recorded, received_by
from ledger.verifier.fixed_price.defaults import unsold
from ledger.verifier.fixed_price.required_events import RequiredEvents
from ledger.verifier.holdings.books import Holdings
from ledger.verifier.laws.decisions import Decision, Lag, open_decisions
from ledger.verifier.network.points import Points


@check
def load_shift(event: FixedPriceReassigned, state: State) -> Findings:
    """When load moved to another Load Serving Entity, so did its share of Fixed Price TCCs, rounded down (19.2.3)."""
    contract, to = state[Contracts].by_tcc[event.tcc], event.counterparty
    term, held_mw = Term(event.start, contract.last_day_kept), contract.mw_on(event.start)
    yield from is_lse(state, to, event.on_behalf_of)
    if to == contract.participant or not 0 < event.load_mw <= event.total_load_mw:
        raise Inconsistent(f"{event.load_mw} of {event.total_load_mw} MW of load cannot have moved to {to}")
    is_running = (contract.mw or event.replaces) and contract.term.start <= event.start <= term.end
    yield from unless(is_running, f"{event.tcc} is not held from {event.start}")
    yield from stated(event, end=term.end if term.end < contract.term.end else None)
    mw = held_mw * event.load_mw // event.total_load_mw
    yield from stated(event, participant=contract.participant, held_mw=held_mw, mw=mw, postings=())

    new_set = event.new_tcc
    if isinstance(earlier := state[RequiredEvents].cause_of(event), FixedPriceReassigned):
        yield from stated(event, counterparty=earlier.counterparty, on_behalf_of=earlier.on_behalf_of)
        yield from stated(event, load_mw=earlier.load_mw, total_load_mw=earlier.total_load_mw)
        yield from stated(event, start=max(earlier.start, contract.term.start))
        new_set = earlier.new_set or new_set
    elif event.replaces:
        yield from _is_the_same_shift(event, state[Entries].by_position[event.replaces], contract)
        earlier_terms = (each for each in contract.series.contracts if each.position < contract.position)
        went_before = {shift.new_set for each in earlier_terms for shift in each.shifts if shift.counterparty == to}
        new_set = event.new_set if event.new_set and event.new_set in went_before else new_set
    yield from unless(event.new_set == new_set, "its rights of renewal do not go with its MW")
    if not mw:
        yield from stated(event, new_tcc=None, movements=())
        return
    # Credit was tested when the shift was first made, and again whenever it grew.
    remade = (each for each in _shifts(state) if event.replaces and first_recorded(each) == event.replaces)
    if all(mw > each.mw for each in remade):
        yield from has_credit(state, to, mw * contract.price)
    new_tcc = given(event.new_tcc or None, "the name of the new TCC")
    void = state[Contracts].by_tcc.get(new_tcc)
    is_used_again = void and void.parent is contract and void.participant == to and not void.mw
    yield from unless(is_used_again or not state[Holdings].has_tcc(new_tcc), f"another TCC has the name {new_tcc}")

    taken = opposite(lot for lot in event.movements if lot.mw < 0)
    exact = taken == within(taken, term) and most(taken, term) <= mw
    yield from unless(exact, f"its movements take more than {mw} MW from {term}")
    yield from takes_its_share(event, state, contract, taken)
    received = [lot._replace(tcc=new_tcc, owner=to, primary_holder=to) for lot in taken]
    yield from moves(event, state, [*opposite(taken), *received])
    current = [state[Points].lot(lot) for lot in taken]
    has_them = all(lot.mw > 0 for lot in difference(unsold(state, contract, term), current))
    yield from unless(has_them, "its movements take MW that the LSE has sold or offered, or never held")


@amended
def takes_its_share(shift: FixedPriceReassigned, state: State, contract: Contract, taken: list[Lot]) -> Findings:
    """It may fall short only in hours for which the old LSE has nothing more to give."""
    term = Term(shift.start, contract.last_day_kept)
    left = difference(unsold(state, contract, term), [state[Points].lot(lot) for lot in taken])
    for days in owed_days(shift, term, left):
        yield fault(f"its movements do not take {shift.mw} MW from {days}")
        return


def owed_days(shift: FixedPriceReassigned, term: Term, left: list[Lot]) -> Iterator[Term]:
    """The days on which the new LSE got less than its share, although the old one is left with these MW."""
    for days, hours, mw in levels(received_by(shift), term):
        if mw < shift.mw and any(level > 0 for _, _, level in levels(left, days, hours)):
            yield days


@open_decisions
def partial_shifts(state: State) -> Iterator[Decision]:
    for contract in state[Contracts].by_tcc.values():
        for shift in contract.shifts:
            term = Term(shift.start, shift.end or contract.term.end)
            short = [days for days, _, mw in levels(received_by(shift), term) if mw < shift.mw]
            if shift.new_tcc and short:
                days = Term(min(each.start for each in short), max(each.end for each in short))
                scope, lags = f"tcc {contract.award.made.tcc}", partial(_freed_since, shift, contract, days, state)
                yield Decision("move", shift.new_tcc, scope, first_recorded(shift), days, lags)


def _freed_since(shift: FixedPriceReassigned, contract: Contract, term: Term, state: State) -> Iterator[Lag]:
    if days := next(owed_days(shift, term, unsold(state, contract, term)), None):
        yield Lag(f"more of {shift.tcc} could now follow the load for {days}", True, shift.position)


@check
def shift_reversal(event: EntryReversed, state: State) -> Findings:
    """A shift of load was reversed only while neither holder's charges for its years were final."""
    shift = state[Entries].by_position.get(event.reverses)
    if isinstance(shift, FixedPriceReassigned) and shift.new_tcc:
        old, new = state[Contracts].by_tcc[shift.tcc], state[Contracts].by_tcc[shift.new_tcc]
        final = {year.term for year in (*old.years, *new.years) if year.final}
        yield from unless(all(year.term not in final for year in new.years), "it changes a year that was final")


def _shifts(state: State) -> list[FixedPriceReassigned]:
    return of_type(state[Entries].by_position.values(), FixedPriceReassigned)


def _is_the_same_shift(event: FixedPriceReassigned, original: Entry, contract: Contract) -> Findings:
    if not isinstance(original, FixedPriceReassigned):
        raise Inconsistent(f"event {original.position}, which it replaces, is no shift of load")
    yield from unless(
        original.position not in map(first_recorded, contract.shifts), "the shift that it replaces stands"
    )
    yield from stated(event, tcc=original.tcc, counterparty=original.counterparty, on_behalf_of=original.on_behalf_of)
    yield from stated(event, load_mw=original.load_mw, total_load_mw=original.total_load_mw)
    yield from unless(event.start >= original.start, f"the load moved only from {original.start}")
