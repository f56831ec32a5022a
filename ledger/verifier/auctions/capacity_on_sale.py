"""The capacity that a round has to sell: flow(fixed) + scale x flow(purchases - sales) keeps every limit (19.9.7)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal

from ledger.format.events import RoundCleared, RoundPlan, TccAwarded, TccReleased
from ledger.verifier.auctions import long_term_rights
from ledger.verifier.auctions.books import Auction, Auctions, name_of
from ledger.verifier.auctions.order_books import Orders
from ledger.verifier.auctions.sets import relied_on
from ledger.verifier.auctions.shares import sets_of, shares_due
from ledger.verifier.core.books import Entries, tags_of
from ledger.verifier.core.checking import CHECKED, Findings, State, amended, check, fault, of_type, unproved
from ledger.verifier.core.quantities import ZERO, Holding, Lot, opposite
from ledger.verifier.disputes.rerun_rights import first_result, rights_seen
from ledger.verifier.holdings.books import FIXED_KINDS
from ledger.verifier.network.feasibility import DatedStudy, study_of
from ledger.verifier.network.points import Points

# With nothing open at all, the scale would be a division by zero.
LEAST_OPEN_PERCENT = Decimal("0.01")


class CapacityOnSale:
    def __init__(self, result: RoundCleared, state: State) -> None:
        self.result, self.state = result, state
        self.auction, held = state[Auctions].of(result)
        self.plan = held.plan
        self.held_percent = held_percent(result, self.auction, held.plan)
        self.scale = scale_of_orders(result, self.auction, held.plan)
        self.outstanding = [lot for _, lot in rights_seen(result, state, FIXED_KINDS)]
        first = first_result(result, state)
        self.promised = list(long_term_rights.promised(state, first))
        self.reserved = list(long_term_rights.reserved_in_round(state, self.auction, self.plan, self.scale, first))
        # Beside held capacity, Stage 2 shares the part that the Original Residual TCCs gave to Stage 1.
        self.sets = sets_of(result, state, ["original_residual"] if self.held_percent else ())

    def study(self) -> DatedStudy:
        """The stretches of the round's term, each with its network and the injections that it holds fixed."""
        return study_of_round(self.result, self)

    def study_beside(self, fixed: list[Lot]) -> DatedStudy:
        periods = self.auction.periods(self.plan)
        return study_of(self.state, self.auction.networks_of(self.plan.round), periods, fixed, self.plan.hours)

    def fixed(self, counterflows: set[Holding]) -> list[Lot]:
        """Every outstanding TCC and Grandfathered Right, those on offer too, less the capacity that is released."""
        fixed = [*self.outstanding, *self.promised, *self.reserved]
        for holding, each in self.sets.items():
            if holding.kind in FIXED_KINDS and holding not in counterflows:
                fixed += opposite(each.available)
        if self.held_percent:
            # Stage 2 shares one part of the capacity with the steps before it, so their awards are scaled like its own.
            fixed += [lot.times(self.scale - 1) for lot in self._awarded_so_far()]
        return fixed

    def _awarded_so_far(self) -> Iterator[Lot]:
        for earlier in self.auction.rounds_before(self.plan):
            for award in of_type(self.auction.rounds[earlier.round].entries, TccAwarded):
                yield from award.movements
        for position, lot in rights_seen(self.result, self.state, ["fixed_price"]):
            if tags_of(self.state[Entries].by_position[position]).auction == self.result.auction:
                yield lot


@amended
def counterflows_of(result: RoundCleared, on_sale: CapacityOnSale) -> set[Holding]:
    """The released sets that other rights rely on. They stay fixed, and go only as far as a release could."""
    networks = on_sale.auction.networks_of(result.round)
    return relied_on(on_sale.state, networks, on_sale.outstanding, on_sale.promised, on_sale.sets)


@amended
def study_of_round(result: RoundCleared, on_sale: CapacityOnSale) -> DatedStudy:
    """A round may add stretches that hold the real flows after it, in which each order counts once."""
    counterflows = counterflows_of(result, on_sale)
    dated = on_sale.study_beside(on_sale.fixed(counterflows))
    if not result.unscaled_stretches:
        return dated
    shares = shares_due(result, on_sale.state).items()
    used = (lot for (holding, _), share in shares if holding not in counterflows for lot in share.used)
    real = [*on_sale.outstanding, *opposite(lot for lot in used if lot.kind in FIXED_KINDS)]
    stretches, terms = list(dated.study.stretches), list(dated.terms)
    # A promised right may never be taken up, so the real flows are held both without them and with them.
    for each in map(on_sale.study_beside, [real, [*real, *on_sale.promised]] if on_sale.promised else [real]):
        stretches += [stretch.model_copy(update={"unscaled": True}) for stretch in each.study.stretches]
        terms += each.terms
    return dated._replace(study=dated.study.model_copy(update={"stretches": tuple(stretches)}), terms=terms)


@amended
def held_percent(result: RoundCleared, auction: Auction, plan: RoundPlan) -> Decimal:
    """Stage 2 never sells the capacity that later steps of Stage 1 will make available."""
    later = auction.plans[auction.plans.index(plan) :]
    if plan.stage == 1 or not any(each.percent and each.start == plan.start for each in later):
        return ZERO
    return auction.percent_left(plan)


@amended
def scaling_factor(result: RoundCleared, auction: Auction, plan: RoundPlan) -> Decimal:
    return auction.scale(plan)


def scale_of_orders(result: RoundCleared, auction: Auction, plan: RoundPlan) -> Decimal:
    """How many times an order counts. Stage 2 is scaled too if part of the capacity is held back (docs/laws.md)."""
    if held := held_percent(result, auction, plan):
        return round(100 / max(100 - held, LEAST_OPEN_PERCENT), 12)
    return scaling_factor(result, auction, plan)


@check
def loading_scales(result: RoundCleared, state: State) -> Findings:
    """In a scaled round, no release counted on a limit for more than the MW that were released and still unsold."""
    auction, held = state[Auctions].of(result)
    plan, path = held.plan, state[Points].path
    scale = scale_of_orders(result, auction, plan)
    alike = defaultdict(list)
    for order in _releases(state, result.auction, plan) if scale > 1 else ():
        alike[path(order), order.term].append(order)
    following = [each for each in auction.plans if alike and plan in auction.rounds_before(each)]
    later = [order for each in following for order in _releases(state, result.auction, each)]
    due: dict[str, Decimal] = {}
    for (own_path, term), releases in alike.items():
        yield CHECKED
        later_mw = sum((each.mw for each in later if path(each) == own_path and each.term.overlaps(term)), ZERO)
        if (times := round(1 + later_mw / sum(each.mw for each in releases), 12)) < scale:
            due |= {each.bid: times for each in releases}
    recorded = result.loading_scales
    if recorded == due or any(recorded == scales_kept_by_a_rerun(each) for each in of_type(held.results, RoundCleared)):
        return
    if held.results and all(1 <= times < scale for times in recorded.values()):
        yield unproved(
            f"the rerun of {name_of(result)} counts later rounds' releases as they stood at first, as recorded"
        )
    else:
        yield fault(f"{name_of(result)} misstates how many times its releases count on the limits that they load")


@amended
def scales_kept_by_a_rerun(earlier: RoundCleared) -> Mapping[str, Decimal] | None:
    return earlier.loading_scales


def _releases(state: State, auction: str, plan: RoundPlan) -> list[TccReleased]:
    return of_type(state[Orders].of_round(auction, plan.round).live.values(), TccReleased)
