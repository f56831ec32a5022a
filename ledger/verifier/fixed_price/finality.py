"""Disputing an award, and making it final (19.2.3)."""

from datetime import datetime

from ledger.verifier.books.auctions import Auctions
from ledger.verifier.books.disputes import Disputes
from ledger.verifier.events import Event
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import Award
from ledger.verifier.fixed_price.repricing import stale_price
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, amended, fault, stated, unless


def award_dispute(event: Event, state: State) -> Findings:
    """A dispute about a Fixed Price award came in its dispute period, and the purchaser had paid first (19.2.1.3)."""
    if event.tcc is None:
        return
    contract = state[Contracts].by_tcc[event.tcc]
    award = contract.award
    in_period = award.made.today <= event.today and event.at <= (_disputes_until(state, award) or event.at)
    yield from unless(in_period and not award.final, f"it was opened outside the dispute period of {event.tcc}")
    if event.participant in (contract.participant, contract.on_behalf_of):
        overdue = any(year.bill and year.due <= event.today for year, _ in contract.unpaid())
        yield from unless(not overdue, "the purchaser had not first paid what was due")


def award_finality(event: Event, state: State) -> Findings:
    """An award became final once, after its dispute period, with no dispute open."""
    award = state[Contracts].by_tcc[event.tcc].award
    made, until = award.made, _disputes_until(state, award)
    yield from stated(event, tcc=made.tcc, participant=made.participant)
    yield from unless(not award.final, f"{event.tcc} was already final")
    yield from unless(until and event.at >= until, "its dispute period is not over")
    if made.kind == "non_historic":
        yield from unless(state[Auctions].by_name[made.auction].finalized, "the round that priced it is not final")
    for contract in award.contracts:
        for dispute in state[Disputes].still_open(tcc=contract.tcc):
            yield fault(f"the dispute {dispute} is still open")
    for detail in stale_price(state, award) if award.contracts[0].mw else ():
        yield amended(event, detail)


def year_finality(event: Event, state: State) -> Findings:
    """A year's charges became final once, when the award was final and the year paid for."""
    contract = state[Contracts].by_tcc[event.tcc]
    year = contract.year(event.year)
    yield from stated(event, participant=contract.participant)
    yield from unless(contract.award.final, f"the award of {event.tcc} is not final")
    yield from unless(year.bill and not contract.is_unpaid(year), "the year is not billed and paid")
    yield from unless(not year.final, "the year was already final")


def _disputes_until(state: State, award: Award) -> datetime | None:
    """None while the auction during which it was awarded has yet to close."""
    own: datetime = award.made.disputes_until
    if award.made.auction is None:
        return own
    closed = state[Auctions].by_name[award.made.auction].closed
    return max(own, closed.disputes_until) if closed else None
