"""Whether each Fixed Price decision that is not final still follows from its inputs as corrected (law 4)."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import partial

from ledger.format.events import Event, NominationsAllocated
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.checking import Finding, State
from ledger.verifier.core.quantities import Term, dollars
from ledger.verifier.disputes.later_inputs import LaterInputs
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import Contract
from ledger.verifier.fixed_price.entitlements import entitled_mw, has_mw_due, is_nominated
from ledger.verifier.fixed_price.late_facts import Forfeitures
from ledger.verifier.fixed_price.non_historic import INITIAL_YEARS, allocation_problem
from ledger.verifier.fixed_price.notices import allocation_is_final
from ledger.verifier.fixed_price.offerings import Offerings
from ledger.verifier.fixed_price.prices import first_round
from ledger.verifier.fixed_price.repricing import price_is_current
from ledger.verifier.laws.decisions import Decision, Lag, open_decisions
from ledger.verifier.network.fits import fit
from ledger.verifier.participants.books import Participants


@open_decisions
def fixed_price_awards(state: State) -> Iterator[Decision]:
    for contract in state[Contracts].by_tcc.values():
        award, tcc = contract.award, contract.tcc
        if award.requested_mw and not award.final and not contract.parent:
            turn = award.first.position
            yield Decision("award", tcc, f"tcc {tcc}", turn, contract.term, partial(_mw, contract, state))
            yield Decision("price", tcc, f"tcc {tcc}", contract.position, None, partial(_price, contract, state))


def _mw(contract: Contract, state: State) -> Iterator[Lag]:
    if is_nominated(contract):
        return
    award, later = contract.award, state[LaterInputs]
    made, fitted = award.made, award.fitted
    has_new_input = made.networks and (
        later.has_new_network(fitted, made.networks.values()) or later.has_new_rights(award.first, fitted, made.term)
    )
    # MW that feasibility once cut are tried again only if there is news of the network or the rights.
    claimed_mw = min(award.requested_mw, entitled_mw(contract, state))
    is_reregistered = state[Participants].corrections_for(made.participant, made)
    if has_new_input or is_reregistered or contract.mw > claimed_mw or not made.networks:
        for each in _faults(has_mw_due(contract, contract.mw, state)):
            yield Lag(f"at {contract.mw} MW, {each}", True, fitted.position)


def _price(contract: Contract, state: State) -> Iterator[Lag]:
    for each in _faults(price_is_current(state, contract.award)) if contract.mw else ():
        yield Lag(each, True, contract.award.priced.position)


@open_decisions
def allocations(state: State) -> Iterator[Decision]:
    for name, offering in state[Offerings].by_auction.items():
        if (first := offering.first_allocation) and offering.allocation and not allocation_is_final(name, state):
            term = first_round(state[Auctions].by_name[name], INITIAL_YEARS).term
            lags = partial(_allocation, first, offering.allocation, term, state)
            yield Decision("allocation", name, f"nominations {name}", first.position, term, lags)


def _allocation(first: NominationsAllocated, last: NominationsAllocated, term: Term, state: State) -> Iterator[Lag]:
    later, offering = state[LaterInputs], state[Offerings].of(last.auction)
    is_corrected = offering.changed > last.position or later.has_new_network(last, last.networks.values())
    if not is_corrected and not later.has_new_rights(first, last, term):
        return
    awarded_mw = {each.tcc: each.mw for each in state[Contracts].nominated(last.auction) if each.mw}
    _, spare, claims = allocation_problem(last, state, awarded_mw)
    withdrawn = [f"{tcc} is no longer nominated" for tcc in sorted(awarded_mw.keys() - offering.nominations.keys())]
    # Rounding may leave room for several nominations, so only their certificate could show that they are right.
    found = list(fit(spare, claims, may_leave_room=True))
    for each in withdrawn or _faults(found):
        yield Lag(each, True, last.position)
        return
    if spare and any(each.verdict == "unproved" for each in found) and _faults(fit(spare, claims, last.certificate)):
        yield Lag("the proof of how its nominations share the capacity no longer holds", False, last.position)


@open_decisions
def defaults(state: State) -> Iterator[Decision]:
    for contract in state[Contracts].by_tcc.values():
        for forfeiture, start in _defaults_of(contract, state):
            term = Term(start, max(contract.term.end, contract.series.full_term.end))
            lags = partial(_default, contract, forfeiture, start)
            yield Decision("default", contract.tcc, f"tcc {contract.award.made.tcc}", contract.position, term, lags)


def _defaults_of(contract: Contract, state: State) -> Iterator[tuple[Event, date]]:
    for each in contract.surrenders[-1:]:
        is_own = not each.elected and each.position not in state[Forfeitures].later_terms
        if is_own and not any(year.final for year in contract.years if year.term.start == each.start):
            yield each, each.start
    lapse, missed = contract.series.lapses.get("non_payment"), contract.series.missed
    if lapse and missed and missed[0] is contract:
        yield lapse, missed[1]


def _default(contract: Contract, forfeiture: Event, start: date) -> Iterator[Lag]:
    year = contract.year(start)
    if not contract.was_missed(year, due := contract.annual_payment(year)):
        yield Lag(f"the {dollars(due)} due for the year from {start} was paid in time", True, forfeiture.position)


def _faults(findings: Iterable[Finding]) -> list[str]:
    return [each.detail for each in findings if each.verdict == "fault"]
