"""Law 2: a round pays for itself."""

from decimal import Decimal

from ledger.format.events import AarCharged, CapacityPaid, RoundCleared, RoundResult, TccAwarded
from ledger.verifier.auctions.awards import residual_of
from ledger.verifier.auctions.books import Auctions, name_of
from ledger.verifier.auctions.credit import set_paid_for
from ledger.verifier.auctions.prices import PRICE_TOLERANCE
from ledger.verifier.core.arithmetic import CENT, ZERO, cents, dollars, split
from ledger.verifier.core.checking import Findings, State, check, fault, of_type, stated, unless, unless_undone
from ledger.verifier.network.books import solver_data
from solver.api import Certificate


@check
def round_pays_for_itself(result: RoundCleared, state: State) -> Findings:
    """Law 2: where the fixed rights were feasible, no round left its owners a deficit beyond rounding."""
    deficit, certificate = -residual_of(state.following), solver_data(Certificate, result.certificate)
    if certificate.exceeded:
        return
    # Whole steps can leave a priced limit short of full, and each price and each line is rounded too.
    scaled = len(result.stretches) - result.unscaled_stretches
    priced = (each for each in state.following if isinstance(each, TccAwarded | CapacityPaid | AarCharged))
    rounding = sum((each.mw * PRICE_TOLERANCE + CENT for each in priced), ZERO)
    for limit in certificate.binding if deficit > 0 else ():
        unsold = Decimal(limit.shadow_price * max(0, limit.limit_mw - limit.flow_mw))
        rounding += unsold / result.scale if limit.stretch < scaled else unsold
    detail = f"{name_of(result)} paid {dollars(deficit)} more than it took in, and billed the owners"
    held = state[Auctions].of(result)[1]
    yield from unless_undone(unless(deficit <= max(ZERO, rounding), detail), lambda: held.decided_at == result.position)


@check
def cuts_to_fund(result: RoundResult, state: State) -> Findings:
    """Law 2: payments for capacity were cut only by what the round could not fund, pro rata, and ETCNL first."""
    payments = of_type(state.following, CapacityPaid)
    left = sum((each.cut for each in payments), ZERO)
    if not any(each.cut for each in payments):
        return
    cleared_here = isinstance(result, RoundCleared) or state[Auctions].of(result)[1].cleared_here
    if not cleared_here or residual_of(state.following) > 0:
        yield fault(f"{name_of(result)} cut its payments for capacity, although it could fund more")
    due: dict[str, Decimal] = {}
    for of_etcnl in (True, False):
        amounts = {
            f"{each.position:012}": cents(each.mw * each.price)
            for each in payments
            if each.mw * each.price > 0 and not each.as_release and (set_paid_for(each).kind == "etcnl") == of_etcnl
        }
        if (cut := min(left, sum(amounts.values(), ZERO))) > 0:
            due |= split(cut, amounts)
            left -= cut
    for each in payments:
        yield from stated(each, "its", each.position, cut=due.get(f"{each.position:012}", ZERO))
