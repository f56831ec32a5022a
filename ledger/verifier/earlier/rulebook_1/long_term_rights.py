"""Capacity and Incremental TCCs: what a correction saw, what used credit, and who paid outage charges."""

from ledger.format import events
from ledger.verifier.auctions.books import Auction
from ledger.verifier.capacity import aar_rounds, outstanding, residual
from ledger.verifier.core.checking import Findings, State, irregular, problems
from ledger.verifier.earlier.rulebook_1 import RULEBOOK_1
from ledger.verifier.incremental import capability, outages, sales
from ledger.verifier.network.spare_capacity import SpareCapacity

RULEBOOK_1.tolerates(outstanding.reduced_before_clearing)


@RULEBOOK_1.instead_of(outstanding.first_seen_by)
def a_correction_saw_the_rights_of_its_own_day(state: State, auction: Auction) -> events.Event | None:
    return None


@RULEBOOK_1.instead_of(aar_rounds.scales_aars)
def stage_two_counted_aars_once(state: State, auction: Auction, plan: events.RoundPlan) -> bool:
    return plan.stage == 1 and not auction.starts_later(plan)


@RULEBOOK_1.instead_of(residual.must_fit_in)
def it_could_rely_on_the_counterflow_of_etcnl(
    event: events.ResidualCapacityAllocated, spare: SpareCapacity, without_etcnl: SpareCapacity
) -> SpareCapacity:
    return spare


RULEBOOK_1.tolerates(capability.study_is_current)


@RULEBOOK_1.instead_of(sales.uses_credit)
def a_purchase_used_no_credit(purchase: events.Sale | events.IncrementalAssigned) -> bool:
    return False


@RULEBOOK_1.instead_of(outages.who_pays)
def each_party_paid_for_itself(state: State) -> outages.WhoPays:
    return lambda award: [lot for lot in award.shares if not award.is_exempt(lot.owner)]


@RULEBOOK_1.instead_of(outages.outage_charge)
def charged_by_either_rulebook(event: events.OutageCharged, state: State) -> Findings:
    """A month's charges come before the event that names their rulebook, so they may be of the next one."""
    earlier = list(outages.charge_findings(event, state, each_party_paid_for_itself(state)))
    yield from outages.outage_charge(event, state) if problems(earlier) else earlier


@RULEBOOK_1.instead_of(outages.outage_charges_complete)
def exempt_shares_went_uncharged(event: events.MonthFinalized | events.MonthSettled, state: State) -> Findings:
    todays = list(outages.outage_charges_complete(event, state))
    if problems(todays) and not problems(outages.month_findings(event.month, state, each_party_paid_for_itself(state))):
        yield irregular(f"nobody was charged for MW that were assigned to an exempt party: {problems(todays)[0]}")
    else:
        yield from todays
