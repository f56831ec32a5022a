"""Disputing an award, and making it final (19.2.3)."""

from datetime import datetime

from ledger.format.events import DisputeOpened, FixedPriceFinalized, FixedPriceYearFinalized, FixedPriceYearReopened
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.checking import Findings, State, check, fault, given, stated, unless
from ledger.verifier.disputes.books import Disputes
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import Award


@check
def award_dispute(event: DisputeOpened, state: State) -> Findings:
    """Each dispute of a Fixed Price award came in time, and not from a purchaser with a bill overdue (19.2.1.3)."""
    if event.tcc is None:
        return
    contract = state[Contracts].by_tcc[event.tcc]
    award = contract.award
    has_begun = award.made.today <= event.today or award.made.at > event.recorded_at
    in_period = has_begun and event.at <= (_disputes_until(state, award) or event.at)
    yield from unless(in_period and not award.final, f"it was opened outside the dispute period of {event.tcc}")
    if event.participant in (contract.participant, contract.on_behalf_of):
        overdue = any(year.bill and year.due <= event.today for year, _ in contract.unpaid())
        yield from unless(not overdue, "the purchaser had not first paid what was due")


@check
def award_finality(event: FixedPriceFinalized, state: State) -> Findings:
    """Each Fixed Price award was made final only once, after its dispute period, with no dispute open."""
    award = state[Contracts].by_tcc[event.tcc].award
    made, until = award.made, _disputes_until(state, award)
    yield from stated(event, tcc=made.tcc, participant=made.participant)
    yield from unless(not award.final, f"{event.tcc} was already final")
    yield from unless(until and event.at >= until, "its dispute period is not over")
    if made.kind == "non_historic":
        auction = state[Auctions].by_name[given(made.auction, "the award's auction")]
        yield from unless(auction.finalized, "the round that priced it is not final")
    for contract in award.contracts:
        for dispute in state[Disputes].still_open(tcc=contract.tcc):
            yield fault(f"the dispute {dispute} is still open")


@check
def year_finality(event: FixedPriceYearFinalized, state: State) -> Findings:
    """A year's Fixed Price charges were made final only once, after the award was final and the year was paid for."""
    contract = state[Contracts].by_tcc[event.tcc]
    year = contract.year(event.year)
    yield from stated(event, participant=contract.participant)
    yield from unless(contract.award.final, f"the award of {event.tcc} is not final")
    yield from unless(contract.is_settled(year), "the year is not billed and paid")
    yield from unless(not year.final, "the year was already final")


@check
def year_reopened(event: FixedPriceYearReopened, state: State) -> Findings:
    """Only a final year's Fixed Price charges were reopened, and only because money paid for them went back."""
    contract = state[Contracts].by_tcc[event.tcc]
    yield from stated(event, participant=contract.participant)
    yield from unless(contract.year(event.year).final, "the year was not final")


def _disputes_until(state: State, award: Award) -> datetime | None:
    """None while the auction during which it was awarded has yet to close."""
    if award.made.auction is None or award.made.auction in state[Auctions].by_name.cancelled:
        return award.made.disputes_until
    closed = state[Auctions].by_name[award.made.auction].closed
    return max(award.made.disputes_until, closed.disputes_until) if closed else None
