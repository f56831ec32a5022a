"""Law 2: a round pays for itself."""

from decimal import Decimal

from ledger.audit.checks.arithmetic import CENT, ZERO, dollars
from ledger.audit.checks.auctions.awards import residual_of
from ledger.audit.checks.auctions.prices import PRICE_TOLERANCE
from ledger.audit.checks.auctions.results import name_of
from ledger.audit.checks.books.auctions import ROUND_ENTRIES
from ledger.audit.checks.events import Event
from ledger.audit.checks.state import State
from ledger.audit.checks.verdicts import Findings, amended


def round_pays_for_itself(result: Event, state: State) -> Findings:
    """Law 2: where the fixed rights were feasible, no round left its owners a deficit beyond rounding."""
    deficit, certificate = -residual_of(state.following), result.certificate
    if deficit <= 0 or certificate.get("exceeded"):
        return
    # Whole steps can leave a priced limit short of full, and each price and each line is rounded too.
    unsold = sum(
        (
            Decimal(each.get("shadow_price", 0) * (each["limit_mw"] - each["flow_mw"]))
            for each in certificate["binding"]
        ),
        ZERO,
    )
    priced = [each for each in state.following if each.type in ROUND_ENTRIES and each.mw]
    rounding = max(ZERO, unsold) / result.scale + sum(each.mw * PRICE_TOLERANCE + CENT for each in priced)
    if deficit > rounding:
        yield amended(result, f"{name_of(result)} paid {dollars(deficit)} more than it took in, and billed the owners")
