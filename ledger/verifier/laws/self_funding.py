"""Law 2: a round pays for itself."""

from decimal import Decimal

from ledger.verifier.arithmetic import CENT, ZERO, cents, dollars, split
from ledger.verifier.auctions.awards import residual_of
from ledger.verifier.auctions.prices import PRICE_TOLERANCE
from ledger.verifier.auctions.results import name_of, of_type
from ledger.verifier.books.auctions import Auctions
from ledger.verifier.events import Event
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, amended, fault, stated


def round_pays_for_itself(result: Event, state: State) -> Findings:
    """Law 2: where the fixed rights were feasible, no round left its owners a deficit beyond rounding."""
    deficit, certificate = -residual_of(state.following), result.certificate
    if deficit <= 0 or certificate.get("exceeded"):
        return
    # Whole steps can leave a priced limit short of full, and each price and each line is rounded too.
    scaled = len(result.stretches) - result.unscaled_stretches
    rounding = sum((each.mw * PRICE_TOLERANCE + CENT for each in state.following if each.has("mw")), ZERO)
    for limit in certificate["binding"]:
        unsold = Decimal(limit.get("shadow_price", 0) * max(0, limit["limit_mw"] - limit["flow_mw"]))
        rounding += unsold / result.scale if limit["stretch"] < scaled else unsold
    if deficit > rounding:
        yield amended(result, f"{name_of(result)} paid {dollars(deficit)} more than it took in, and billed the owners")


def cuts_to_fund(result: Event, state: State) -> Findings:
    """Law 2: payments for capacity were cut only by what the round could not fund, pro rata, and ETCNL first."""
    payments = of_type(state.following, "CapacityPaid")
    left = sum((each.cut for each in payments), ZERO)
    if not any(each.cut for each in payments):
        return
    cleared_here = result.type == "RoundCleared" or state[Auctions].of(result)[1].cleared_here
    if result.edition == 1 or not cleared_here or residual_of(state.following) > 0:
        yield fault(f"{name_of(result)} cut its payments for capacity, although it could fund more")
    due: dict[str, Decimal] = {}
    for of_etcnl in (True, False):
        amounts = {
            f"{each.position:012}": cents(each.mw * each.price)
            for each in payments
            if each.mw * each.price > 0 and not each.as_release and (each.movements[0].kind == "etcnl") == of_etcnl
        }
        if (cut := min(left, sum(amounts.values(), ZERO))) > 0:
            due |= split(cut, amounts)
            left -= cut
    for each in payments:
        yield from stated(each, "its", each.position, cut=due.get(f"{each.position:012}", ZERO))
