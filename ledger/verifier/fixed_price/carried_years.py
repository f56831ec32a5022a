"""The year in which load moves stays with the old LSE. If that LSE does not pay, the new one can keep its own MW."""

from datetime import date
from decimal import Decimal

from ledger.verifier.arithmetic import ZERO, cents
from ledger.verifier.calendar import DAY, Term, add_months
from ledger.verifier.consequences import moves
from ledger.verifier.events import Event
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import Contract, Year
from ledger.verifier.lots import Lot, opposite, within
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, stated, unless

PAYABLE_MONTHS_AHEAD = 6


def year_assumed(event: Event, state: State) -> Findings:
    """A new LSE got back the MW of a surrendered year only by paying that year's whole price for them in time."""
    contract = state[Contracts].by_tcc[event.tcc]
    due = mw_to_give_back(contract)
    yield from unless(due, f"{event.participant} had not paid for MW that another LSE surrendered")
    yield from moves(event, state, due)
    if carried := _carried(contract):
        payer, _, term = carried
        surrender = payer.surrender and payer.surrender.position
        yield from stated(event, participant=contract.participant, term=term, mw=contract.mw, surrender=surrender)
        yield from stated(event, postings=())


def left_to_pay(contract: Contract, today: date) -> Decimal:
    """What the new LSE may still pay, within the old one's cure period, to make sure of its MW."""
    if contract.kind == "non_historic" or not (carried := _carried(contract)):
        return ZERO
    payer, year, _ = carried
    is_at_risk = payer.is_unpaid(year) or payer.has_surrendered(year)
    is_payable = year.due <= add_months(today, PAYABLE_MONTHS_AHEAD) and today <= payer.last_day_to_pay(year)
    return _shortfall(contract) if is_at_risk and is_payable else ZERO


def mw_to_give_back(contract: Contract) -> list[Lot]:
    """What the old LSE's surrender took of the new LSE's TCC, if the new LSE has paid for it."""
    if not (carried := _carried(contract)) or _shortfall(contract):
        return []
    payer, year, term = carried
    if not (payer.surrender and payer.has_surrendered(year)):
        return []
    tccs = {contract.tcc}
    for each in contract.award.contracts:
        if each.parent and each.parent.tcc in tccs and each.pays_from > term.end:
            tccs.add(each.tcc)
    return opposite(within((lot for lot in payer.surrender.movements if lot.tcc in tccs), term))


def _carried(contract: Contract) -> tuple[Contract, Year, Term] | None:
    """Who pays for the year in which these MW came with load, that year, and the MW's days in it."""
    last_day, payer = contract.pays_from - DAY, contract.parent
    while payer and last_day >= contract.term.start:
        for year in payer.years:
            if year.term.start <= last_day <= year.term.end:
                return payer, year, Term(max(contract.term.start, year.term.start), last_day)
        payer = payer.parent
    return None


def _shortfall(contract: Contract) -> Decimal:
    return max(ZERO, cents(contract.mw * contract.price) - min(contract.held, contract.paid))
