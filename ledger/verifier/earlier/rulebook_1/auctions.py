"""Rounds: what they held fixed, the capacity that they paid for, and what a rerun saw."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from ledger.format.events import Offer, RoundCleared, RoundPlan, RoundResult, StageTwoEnded
from ledger.verifier.auctions import bids, capacity_on_sale, clearing, closing, shares, stage_two
from ledger.verifier.auctions.books import Auction, Auctions, Round, name_of
from ledger.verifier.auctions.capacity_on_sale import CapacityOnSale
from ledger.verifier.auctions.shares import Share
from ledger.verifier.core.checking import Findings, State, fault
from ledger.verifier.core.quantities import ZERO, Holding, Lot, Term, by_holding, least
from ledger.verifier.disputes.rerun_rights import rights_seen, when_bidding_began
from ledger.verifier.earlier.rulebook_1 import RULEBOOK_1
from ledger.verifier.earlier.rulebook_1.fixed_price import renewals_as_first_seen
from ledger.verifier.network.feasibility import DatedStudy

RULEBOOK_1.tolerates(closing.closed_after_clearing, closing.not_final_ahead_of_time)


@RULEBOOK_1.instead_of(bids.offers_matched)
def own_offers_needed_no_credit(bid: bids.Bid, offers: list[Offer]) -> list[tuple[Decimal, Decimal]]:
    return [(ZERO, each.mw) for each in offers if each.term.covers(bid.term)]


@RULEBOOK_1.instead_of(clearing.certificate_version)
def first_certificates(result: RoundCleared) -> int:
    return 1


@RULEBOOK_1.instead_of(capacity_on_sale.scaling_factor)
def every_later_starting_round_counted_as_the_first(result: RoundCleared, auction: Auction, plan: RoundPlan) -> Decimal:
    return round(100 / plan.percent, 12) if plan.percent and auction.starts_later(plan) else auction.scale(plan)


@RULEBOOK_1.instead_of(capacity_on_sale.held_percent)
def stage_two_held_nothing_back(result: RoundCleared, auction: Auction, plan: RoundPlan) -> Decimal:
    return ZERO


@RULEBOOK_1.instead_of(capacity_on_sale.counterflows_of)
def no_counterflow_was_kept(result: RoundCleared, on_sale: CapacityOnSale) -> set[Holding]:
    return set()


@RULEBOOK_1.instead_of(capacity_on_sale.study_of_round)
def all_released_kinds_were_left_out(result: RoundCleared, on_sale: CapacityOnSale) -> DatedStudy:
    released = on_sale.auction.released_kinds(on_sale.plan)
    outstanding = (lot for lot in on_sale.outstanding if lot.kind not in released)
    renewed = renewals_as_first_seen(on_sale.state, on_sale.auction, on_sale.plan)
    return on_sale.study_beside([*outstanding, *on_sale.promised, *on_sale.reserved, *renewed])


@RULEBOOK_1.instead_of(capacity_on_sale.loading_scales)
def releases_were_scaled_like_bids(result: RoundCleared, state: State) -> Findings:
    if result.loading_scales:
        yield fault(f"{name_of(result)} misstates how many times its releases count on the limits that they load")


@RULEBOOK_1.instead_of(capacity_on_sale.scales_kept_by_a_rerun)
def no_scales_to_keep(earlier: RoundCleared) -> Mapping[str, Decimal] | None:
    return None


@RULEBOOK_1.instead_of(shares.shares_taken)
def by_least_mw(result: RoundResult, state: State, percent: Decimal) -> Iterator[tuple[tuple[Holding, Term], Share]]:
    """A round paid for, and used up, only its percent of the set's least MW over the round's whole term."""
    auction, held = state[Auctions].of(result)
    plan = held.plan
    moved = rights_seen(result, state, auction.released_kinds(plan))
    at_start = by_holding(lot for _, lot in when_bidding_began(state, moved, shares.first_if_another(result, state)))
    for holding, lots in by_holding(lot for _, lot in moved).items():
        base_mw = least(at_start.get(holding, ()), plan.term, plan.hours)
        if (mw := min(least(lots, plan.term, plan.hours), base_mw * percent / 100)) > 0:
            yield (holding, plan.term), Share([Lot(*holding, plan.start, plan.end, plan.hours, mw)], mw, base_mw)


@RULEBOOK_1.instead_of(stage_two.stage_two_goes_on)
def a_rerun_left_stage_two_alone(result: RoundCleared, state: State) -> Findings:
    if not state[Auctions].of(result)[1].results:
        yield from stage_two.stage_two_goes_on(result, state)


@RULEBOOK_1.instead_of(stage_two.is_undone)
def no_round_was_undone(state: State, event: StageTwoEnded, held: Round) -> bool:
    return False
