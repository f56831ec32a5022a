"""Fixed Price TCCs: shifts of load, corrected prices, the closing of Zone K, and the share for nominations."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from ledger.format import events
from ledger.format.events import FixedPriceReassigned, HistoricWorksheet, NominationsAllocated, RoundPlan
from ledger.verifier.auctions.books import Auction
from ledger.verifier.core.checking import Findings, State, stated
from ledger.verifier.core.quantities import ZERO, Lot, Term
from ledger.verifier.earlier.rulebook_1 import RULEBOOK_1
from ledger.verifier.fixed_price import bills, deadlines, extensions, non_historic, prices, repricing, zone_k
from ledger.verifier.fixed_price.books import Contracts, due_from_new_lse
from ledger.verifier.fixed_price.carried_years import left_to_pay
from ledger.verifier.fixed_price.contracts import Contract, Year, lot_of
from ledger.verifier.fixed_price.late_facts import is_reconsidered_at_once
from ledger.verifier.fixed_price.offerings import Offerings
from ledger.verifier.fixed_price.required_events import Required, bills_after_shift, follows_load
from ledger.verifier.holdings.books import Holdings
from ledger.verifier.network.fits import Fitted, fit
from ledger.verifier.network.points import Points
from ledger.verifier.network.spare_capacity import Path, SpareCapacity

RULEBOOK_1.tolerates(deadlines.no_rent_on_defaults)
RULEBOOK_1.tolerates(non_historic.nominations_still_eligible, non_historic.renewal_within_load)


@RULEBOOK_1.instead_of(due_from_new_lse)
def billed_years_stayed_behind(shift: FixedPriceReassigned, old: Contract, year: Year) -> date | None:
    return None if year.bill else year.due


@RULEBOOK_1.instead_of(bills_after_shift)
def a_shift_changed_no_bill(shift: FixedPriceReassigned, old: Contract) -> Iterator[Required]:
    return iter(())


@RULEBOOK_1.instead_of(follows_load)
def a_surrendered_term_stayed_behind(shift: FixedPriceReassigned, later_term: Contract) -> bool:
    return not later_term.surrender


@RULEBOOK_1.instead_of(bills.held_for_carried_year)
def nothing_had_to_be_held(state: State, payment: events.FixedPricePaymentReceived, contract: Contract) -> Decimal:
    """A payment names no rulebook, so one that holds money back may be of a later release."""
    return min(payment.amount, left_to_pay(contract, payment.today)) if payment.held else ZERO


@RULEBOOK_1.instead_of(is_reconsidered_at_once)
def a_default_waited_for_the_next_run(state: State) -> bool:
    return False


@RULEBOOK_1.instead_of(repricing.reprices_offers)
def an_offer_was_never_repriced(correction: events.RoundResult) -> bool:
    return False


@RULEBOOK_1.instead_of(extensions.extension_price)
def rounds_overrode_the_offer(state: State, event: events.FixedPriceAwarded, offer: prices.Priced) -> Findings:
    if (now := prices.refreshed(state, offer, event.path)) and event.worksheet == now:
        return stated(event, price=prices.price_of(now))
    return extensions.priced_as_offered(state, event, offer)


@RULEBOOK_1.instead_of(repricing.keeps_deflator)
def either_deflator_served(state: State, correction: events.FixedPriceCorrected, followed: prices.Worksheet) -> bool:
    return correction.worksheet == followed


@RULEBOOK_1.instead_of(zone_k.closed_zone_k)
def one_barred_path_closed_the_zone(
    sheet: HistoricWorksheet, points: Points, auction: Auction, one_year: Sequence[RoundPlan], path: Path
) -> bool:
    barred, pow = zone_k.barred_paths(points, auction), points.current(path[1])
    if not barred or not zone_k.is_inside(points, pow):
        return False
    ends, either_way = zone_k.ends_in_zone_k(points, pow), barred | {(other, one) for one, other in barred}
    return any(end in ends and not zone_k.is_inside(points, other) for end, other in either_way)


@RULEBOOK_1.instead_of(non_historic.share_of_released_capacity)
def nominations_used_up_nothing(
    event: NominationsAllocated, state: State, term: Term, fraction: Decimal
) -> tuple[list[Lot], list[Lot]]:
    return state[Holdings].lots(during=term, kinds=["original_residual"]), []


@RULEBOOK_1.instead_of(non_historic.nominations_fit)
def rounding_could_leave_mw(event: NominationsAllocated, spare: SpareCapacity | None, claims: list[Fitted]) -> Findings:
    return fit(spare, claims, event.certificate, may_leave_room=True)


def renewals_as_first_seen(state: State, auction: Auction, plan: RoundPlan) -> Iterator[Lot]:
    """What takes a rerun back to the notices that the round first saw, before the awards that came after it."""
    name, results = auction.opened.auction, auction.rounds[plan.round].results
    if not results or not (offering := state[Offerings].by_auction.get(name)):
        return
    yield from map(lot_of, offering.awaited_renewals(results[0].position))
    if not auction.closed:
        yield from (lot_of(notice).times(-1) for notice in offering.awaited_renewals())
    for contract in state[Contracts].by_tcc.values():
        is_later = contract.position > results[0].position and not contract.parent
        if is_later and (contract.kind, contract.award.made.auction) == ("non_historic", name):
            yield contract.lot(-contract.mw)
