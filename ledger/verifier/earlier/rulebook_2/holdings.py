"""Release 0.2 took each leg of an unbundled right for a right of its own, and an election for one lot."""

from copy import copy
from decimal import Decimal
from functools import partial

from ledger.format.events import Event, PrimaryHolderElected
from ledger.verifier.capacity import grandfathered
from ledger.verifier.core.checking import Findings, State
from ledger.verifier.core.checks import Check
from ledger.verifier.core.quantities import ZERO, Lot
from ledger.verifier.earlier.rulebook_2 import RULEBOOK_2
from ledger.verifier.fixed_price import historic, non_historic, notices
from ledger.verifier.holdings.legs import Legs
from ledger.verifier.incremental import capability
from ledger.verifier.laws import sold_twice
from ledger.verifier.trading import sales, turns


def _with_legs_as_rights(todays: Check, event: Event, state: State) -> Findings:
    """What is right once the legs' origins are forgotten is only irregular."""
    found = list(todays(event, state))
    if state[Legs].came_from and any(each.verdict == "fault" for each in found):
        forgetful = copy(state)
        forgetful.books = state.books | {Legs: Legs(state)}
        if all(each.verdict != "fault" for each in todays(event, forgetful)):
            found = [each._replace(verdict="irregular") if each.verdict == "fault" else each for each in found]
    return iter(found)


for each in (
    *(grandfathered.grandfathered_election, grandfathered.agreement_termination),
    *(historic.eta_registration, historic.eta_amendment, capability.transfer_capability),
    *(notices.notice_to_purchase, notices.notice_to_renew),
    *(non_historic.renewal_within_load, non_historic.nominations_still_eligible),
    *(sold_twice.round_sells_nothing_twice, sold_twice.entry_sells_nothing_twice),
    sold_twice.acceptance_sells_nothing_twice,
):
    RULEBOOK_2.instead_of(each)(partial(_with_legs_as_rights, each))


@RULEBOOK_2.instead_of(sales.worth_of)
def only_the_largest_lot_needed_credit(event: PrimaryHolderElected, taken_over: list[Lot], state: State) -> Decimal:
    price = max([ZERO, *(each.price or ZERO for each in state[sales.PricesPaid].purchases(event))])
    return price * max((lot.mw for lot in taken_over), default=ZERO)


@RULEBOOK_2.instead_of(turns.mends_an_input)
def a_new_report_went_by_its_date(state: State, entry: Event, decision: Event) -> bool:
    return False
