"""What a missed payment or a missed deadline costs, and nothing more (19.2.1.3, 19.2.1.4, 19.2.2.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.format.events import FixedPriceSurrendered, Posting, RenewalRightLapsed
from ledger.verifier.auctions.order_books import Orders
from ledger.verifier.core.books import Finality
from ledger.verifier.core.checking import Findings, State, check, given, stated, unless
from ledger.verifier.core.consequences import moves, posts
from ledger.verifier.core.quantities import DAY, ZERO, Lot, Term, cents, difference, month_of, opposite, within
from ledger.verifier.fixed_price.bills import charged
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import Contract
from ledger.verifier.fixed_price.extensions import is_extensible
from ledger.verifier.fixed_price.late_facts import Forfeitures
from ledger.verifier.fixed_price.offerings import Offerings
from ledger.verifier.fixed_price.required_events import RequiredEvents
from ledger.verifier.holdings.books import Holdings


@check
def surrender_grounds(event: FixedPriceSurrendered, state: State) -> Findings:
    """Fixed Price TCCs were surrendered only if unpaid after the cure period, or earlier by the holder's choice."""
    contract = state[Contracts].by_tcc[event.tcc]
    year = contract.year(event.start)
    yield from stated(event, participant=contract.participant)
    yield from unless(contract.kind != "non_historic", "a Non-Historic Fixed Price TCC is never surrendered")
    yield from unless(contract.keeps(year) and not year.final, f"the year from {event.start} is final or surrendered")
    if isinstance(earlier := state[RequiredEvents].cause_of(event), FixedPriceSurrendered):
        starts = (each.term.start for each in contract.years if each.term.start >= earlier.start and not each.final)
        yield from stated(event, elected=earlier.elected, elected_on=earlier.elected_on, start=next(starts, None))
    elif state[Forfeitures].made_again_by(event):
        return
    elif event.elected:
        may_stop = contract.kind == "historic" and (contract.is_unpaid(year) or not year.bill)
        in_time = event.today <= contract.last_day_to_pay(year) and event.elected_on is None
        yield from unless(may_stop and in_time, f"the LSE had no right to stop buying from {event.start}")
    else:
        yield from unless(year.bill and year in contract.in_default(event.today), "no payment was past its cure period")


@check
def surrender_effect(event: FixedPriceSurrendered, state: State) -> Findings:
    """Each surrender took back the holder's unsold MW, except in final months, and cancelled the charges for them."""
    contract, final_months = state[Contracts].by_tcc[event.tcc], state[Finality].final_months
    taken = [
        lot._replace(start=month.start, end=month.end)
        for lot in paid_for_by(state, contract, Term(event.start, contract.term.end))
        for month in lot.term.months()
        if month_of(month.start) not in final_months
    ]
    yield from moves(event, state, opposite(taken))
    cancelled: dict[date, Decimal] = {}
    lines: list[Posting] = []
    for year in contract.years:
        if year.bill and year.bill.amount and contract.keeps(year) and year.term.start >= event.start:
            billed_mw_days = given(_mw_days(within([contract.lot(year.mw)], year.term)) or None, "the billed year's MW")
            lost_mw_days = min(_mw_days(within(taken, year.term)), billed_mw_days)
            amount = cents(year.bill.amount * lost_mw_days / billed_mw_days)
            cancelled[year.term.start] = amount
            lines += charged(contract, year, -amount, (year.bill.position,)) if amount else ()
    yield from stated(event, cancelled=cancelled)
    yield from posts(event, lines)


@check
def renewal_lapse(event: RenewalRightLapsed, state: State) -> Findings:
    """A right to renew or extend lapsed only for a missed payment, an unanswered offer, or a renewal not taken up."""
    contract = state[Contracts].by_tcc[event.tcc]
    series = contract.series
    yield from stated(event, participant=contract.participant)
    if event.cause == "non_payment":
        was_missed = contract.in_default(event.today) or state[Forfeitures].made_again_by(event)
        yield from unless(contract.kind == "non_historic" and was_missed, "no payment was missed")
    elif event.cause == "no_notice":
        unanswered = is_extensible(series) and any(each.notice_deadline < event.today for each in series.open_offers())
        yield from unless(unanswered, "no offer of extension went unanswered past its deadline")
        yield from unless(contract.is_latest, f"{event.tcc} is not the holder's latest term")
    else:
        offerings = state[Offerings].by_auction.values()
        forgone = any(notice.tcc == event.tcc for each in offerings for notice in each.awaited_renewals())
        could_renew = series.is_renewable and contract.is_latest
        ran_out = could_renew and contract.term.end < min(event.today, series.full_term.end)
        yield from unless(forgone or ran_out, "no notice to renew was pending, and the time to renew had not run out")


def unsold(state: State, contract: Contract, term: Term) -> list[Lot]:
    """The MW that the LSE still owns, and has not offered in an auction."""
    own = [lot for lot in state[Holdings].lots(tcc=contract.tcc, during=term) if lot.owner == contract.participant]
    return [lot for lot in difference(own, state[Orders].on_offer(contract.participant)) if lot.mw > 0]


def paid_for_by(state: State, contract: Contract, term: Term) -> Iterator[Lot]:
    """The LSE's own MW, and those that followed load in a year for which it still pays."""
    yield from unsold(state, contract, term)
    for child in (each for each in contract.award.contracts if each.parent is contract):
        start = max(term.start, child.term.start)
        if start <= (end := min(term.end, child.pays_from - DAY)):
            yield from paid_for_by(state, child, Term(start, end))


def _mw_days(lots: list[Lot]) -> Decimal:
    return sum((lot.mw * ((lot.end - lot.start).days + 1) for lot in lots), ZERO)
