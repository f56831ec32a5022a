"""What converted AARs cost (2006 example)."""

from ledger.verifier.auctions.awards import round_posting
from ledger.verifier.books.auctions import Auctions
from ledger.verifier.capacity.aar_rounds import annual_rounds
from ledger.verifier.capacity.books import Steps
from ledger.verifier.events import Event
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, stated


def aar_charges(result: Event, state: State) -> Findings:
    """Converted AARs were charged once, at the price of the first annual round (2006 example, footnote 2)."""
    auction, held = state[Auctions].of(result)
    is_first = annual_rounds(auction, held.plan.hours)[:1] == [held.plan]
    due = {step.position: step for step in state[Steps].of(result.auction, "AarsConverted")} if is_first else {}
    for charge in (each for each in state.following if each.type == "AarCharged"):
        if conversion := due.pop(charge.conversion, None):
            findings = _charge(charge, conversion, result, state)
            yield from (finding._replace(position=charge.position) for finding in findings)
        else:
            yield fault(f"this round has no charge to make for event {charge.conversion}", charge.position)
    for position in due:
        yield fault(f"the AARs converted at event {position} were not charged")


def _charge(charge: Event, conversion: Event, result: Event, state: State) -> Findings:
    mw, price = conversion.mw, state[Auctions].path_price(result, *conversion.path)
    yield from stated(charge, participant=conversion.participant, tcc=conversion.tcc, path=conversion.path)
    yield from stated(charge, mw=mw, price=price, movements=())
    causes = [conversion.position, result.position]
    yield from round_posting(charge, "aar_charge", -mw * price, quantity=mw, price=price, tcc=charge.tcc, causes=causes)
