"""Who pays for a year that had begun when the load moved, and how the new LSE can keep its MW (19.2.3)."""

from datetime import date
from decimal import Decimal

from ledger.format.events import FixedPriceYearAssumed
from ledger.verifier.core.checking import Findings, State, check, stated, unless
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import DAY, ZERO, Lot, Term, add_months, cents, opposite, within
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import Contract, Year

PAYABLE_MONTHS_AHEAD = 6


@check
def year_assumed(event: FixedPriceYearAssumed, state: State) -> Findings:
    """A Load Serving Entity kept MW that their previous holder surrendered only by paying their full price in time."""
    contract = state[Contracts].by_tcc[event.tcc]
    due = mw_to_give_back(contract)
    yield from unless(due, f"{event.participant} had not paid for MW that another LSE surrendered")
    yield from moves(event, state, due)
    if carried := _carried(contract):
        payer, _, term = carried
        surrender = payer.surrender.position if payer.surrender else None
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
