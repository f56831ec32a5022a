"""The room that a round has to sell: flow(fixed) + scale x flow(purchases - sales) must keep every limit (19.9.7)."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from ledger.verifier import long_term
from ledger.verifier.arithmetic import ZERO
from ledger.verifier.auctions.results import name_of, of_type
from ledger.verifier.auctions.seen import promises_seen, rights_seen
from ledger.verifier.auctions.sets import relied_on
from ledger.verifier.auctions.shares import sets_of, shares_due
from ledger.verifier.books.auctions import Auction, Auctions
from ledger.verifier.books.entries import Entries
from ledger.verifier.books.holdings import FIXED_KINDS
from ledger.verifier.books.orders import Orders
from ledger.verifier.books.points import Points
from ledger.verifier.events import Event, Part
from ledger.verifier.feasibility import DatedStudy, study_of
from ledger.verifier.lots import Holding, Lot, opposite
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, unproved

# However much capacity is held for later, Stage 2 keeps this percent, so that its scale is finite.
LEAST_OPEN_PERCENT = Decimal("0.01")


class Room:
    def __init__(self, result: Event, state: State) -> None:
        self.result, self.state = result, state
        self.auction, held = state[Auctions].of(result)
        self.plan = held.plan
        self.held_percent = held_percent(self.auction, held.plan, result.edition)
        self.scale = scale_of_orders(self.auction, held.plan, result.edition)
        self.outstanding = [lot for _, lot in rights_seen(result, state, FIXED_KINDS)]
        self.promised = promises_seen(result, state)
        # Beside held capacity, Stage 2 shares the part that the Original Residual TCCs gave to Stage 1.
        self.sets = sets_of(result, state, ["original_residual"] if self.held_percent else ())

    def counterflows(self) -> set[Holding]:
        """The released sets that other rights rely on. They stay fixed, and go only as far as a release could."""
        if self.result.edition == 1:
            return set()
        return relied_on(self.state, self.auction.opened.networks, self.outstanding, self.promised, self.sets)

    def study(self) -> DatedStudy:
        """A round may add stretches that hold the real flows after it, in which each order counts once."""
        counterflows = self.counterflows()
        dated = self._study_of(self._fixed(counterflows))
        if not self.result.unscaled_stretches or self.result.edition == 1:
            return dated
        shares = shares_due(self.result, self.state).items()
        used = (lot for (holding, _), share in shares if holding not in counterflows for lot in share.used)
        real = [*self.outstanding, *opposite(lot for lot in used if lot.kind in FIXED_KINDS)]
        stretches, terms = list(dated.study.stretches), list(dated.terms)
        # A promised right may never be taken up, so the real flows are held both without them and with them.
        for each in map(self._study_of, [real, [*real, *self.promised]] if self.promised else [real]):
            stretches += [stretch.model_copy(update={"unscaled": True}) for stretch in each.study.stretches]
            terms += each.terms
        return dated._replace(study=dated.study.model_copy(update={"stretches": tuple(stretches)}), terms=terms)

    def _study_of(self, fixed: list[Lot]) -> DatedStudy:
        periods = self.auction.periods(self.plan)
        return study_of(self.state, self.auction.opened.networks, periods, fixed, self.plan.hours)

    def _fixed(self, counterflows: set[Holding]) -> list[Lot]:
        """Every outstanding TCC and Grandfathered Right, those on offer too, less the capacity that is released."""
        reserved = [*self.promised, *long_term.reserved_in_round(self.state, self.auction, self.plan, self.scale)]
        if self.result.edition == 1:
            released = self.auction.released_kinds(self.plan)
            return [*(lot for lot in self.outstanding if lot.kind not in released), *reserved]
        fixed = [*self.outstanding, *reserved]
        for holding, each in self.sets.items():
            if holding.kind in FIXED_KINDS and holding not in counterflows:
                fixed += opposite(each.available)
        if self.held_percent:
            # Stage 2 shares one part of the capacity with the steps before it, so their awards are scaled like its own.
            fixed += [lot.times(self.scale - 1) for lot in self._awarded_so_far()]
        return fixed

    def _awarded_so_far(self) -> Iterator[Lot]:
        for earlier in self.auction.rounds_before(self.plan):
            for award in of_type(self.auction.rounds[earlier.round].entries, "TccAwarded"):
                yield from award.movements
        for position, lot in rights_seen(self.result, self.state, ["fixed_price"]):
            if self.state[Entries].by_position[position].auction == self.result.auction:
                yield lot


def held_percent(auction: Auction, plan: Part, edition: int) -> Decimal:
    """From edition 2, Stage 2 never sells the capacity that later steps of Stage 1 will make available."""
    later = auction.plans[auction.plans.index(plan) :]
    if plan.stage == 1 or edition == 1 or not any(each.percent and each.start == plan.start for each in later):
        return ZERO
    return auction.percent_left(plan)


def scale_of_orders(auction: Auction, plan: Part, edition: int) -> Decimal:
    """Leaving a percent of every limit's room alone is the same as scaling the flows that fill the rest."""
    open_percent = max(100 - held_percent(auction, plan, edition), LEAST_OPEN_PERCENT)
    return auction.scale(plan, edition) * round(100 / open_percent, 12)


def loading_scales(result: Event, state: State) -> Findings:
    """Scaling invented no congestion: no release loaded a limit by more than the MW released and still unsold."""
    auction, held = state[Auctions].of(result)
    plan, path = held.plan, state[Points].path
    scale = scale_of_orders(auction, plan, result.edition)
    alike = defaultdict(list)
    for order in _releases(state, result.auction, plan) if result.edition > 1 and scale > 1 else ():
        alike[path(order), order.term].append(order)
    following = [each for each in auction.plans if alike and plan in auction.rounds_before(each)]
    later = [order for each in following for order in _releases(state, result.auction, each)]
    due: dict[str, Decimal] = {}
    for (own_path, term), releases in alike.items():
        later_mw = sum(each.mw for each in later if path(each) == own_path and each.term.overlaps(term))
        if (times := round(1 + later_mw / sum(each.mw for each in releases), 12)) < scale:
            due |= {each.bid: times for each in releases}
    stated = result.loading_scales
    if stated == due or any(stated == earlier.loading_scales for earlier in held.results if earlier.edition > 1):
        return
    if held.results and all(1 <= times < scale for times in stated.values()) and result.edition > 1:
        yield unproved(f"the rerun of {name_of(result)} counts the later releases as it first saw them, on trust")
    else:
        yield fault(f"{name_of(result)} misstates how many times its releases count on the limits that they load")


def _releases(state: State, auction: str, plan: Part) -> list[Event]:
    orders = state[Orders].of(Part({"auction": auction, "round": plan.round}))
    return [order for order in orders.live.values() if order.type == "TccReleased"]
