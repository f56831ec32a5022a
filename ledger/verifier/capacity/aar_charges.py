"""What a Load Serving Entity pays for the Auction Allocation Rights (AARs) that it converts (2006 example)."""

from ledger.format.events import AarCharged, AarsConverted, RoundResult
from ledger.verifier.auctions.awards import round_posting
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.capacity.aar_rounds import annual_rounds
from ledger.verifier.capacity.books import CapacitySteps
from ledger.verifier.core.checking import Findings, State, check, fault, given, of_type, stated, unless


@check
def aar_charges(result: RoundResult, state: State) -> Findings:
    """Each conversion of Auction Allocation Rights was charged once, in the first annual round (2006 example)."""
    auction, held = state[Auctions].of(result)
    is_first = annual_rounds(auction, held.plan.hours)[:1] == [held.plan]
    due = {each.position: each for each in state[CapacitySteps].of(result.auction, AarsConverted) if is_first}
    for charge in of_type(state.following, AarCharged):
        detail = f"this round has no charge to make for event {charge.conversion}"
        yield from unless(due.pop(charge.conversion, None), detail, charge.position)
    for position in due:
        yield fault(f"the Auction Allocation Rights that event {position} converted were not charged")


@check
def aar_charge_amount(charge: AarCharged, state: State) -> Findings:
    """Converted Auction Allocation Rights cost their MW times the round's price (2006 example, footnote 2)."""
    conversions = {each.position: each for each in state[CapacitySteps].of(charge.auction, AarsConverted)}
    conversion = given(conversions.get(charge.conversion), "the conversion that it charges for")
    result = state[Auctions].of(charge)[1].last_result
    mw, price = conversion.mw, state[Auctions].path_price(result, *conversion.path)
    yield from stated(charge, participant=conversion.participant, tcc=conversion.tcc, path=conversion.path)
    yield from stated(charge, mw=mw, price=price, movements=())
    causes = conversion.position, result.position
    yield from round_posting(charge, "aar_charge", -mw * price, quantity=mw, price=price, tcc=charge.tcc, causes=causes)
