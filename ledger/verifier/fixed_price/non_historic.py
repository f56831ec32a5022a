"""Non-Historic Fixed Price TCCs: what an LSE may nominate, and what it is then due (19.2.2)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.format.events import FixedPriceAwarded, FixedPriceNominated, NominationsAllocated, RenewalIntended
from ledger.verifier.auctions.books import Auction, Auctions
from ledger.verifier.auctions.long_term_rights import promised
from ledger.verifier.auctions.sets import released_sets, relied_on, used_up
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Findings, Inconsistent, State, amended, check, fault, given, stated, unless
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import CLASSES, ZERO, Lot, Term, days_later, opposite
from ledger.verifier.disputes.rerun_rights import seen_by
from ledger.verifier.fixed_price import prices
from ledger.verifier.fixed_price.awards import fixed_beside, fixed_rights, has_credit, priced_by
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.notices import (
    allocation_is_final,
    eligible_mw,
    held,
    is_open_to_correction,
    is_under_way,
    load_zone,
)
from ledger.verifier.fixed_price.offerings import Offering, Offerings, lse_of
from ledger.verifier.fixed_price.zone_k import barred_paths
from ledger.verifier.holdings.books import FIXED_KINDS, Holdings
from ledger.verifier.network.fits import Fitted, fit
from ledger.verifier.network.points import Points
from ledger.verifier.network.spare_capacity import SpareCapacity

INITIAL_YEARS, RENEWAL_YEARS = 2, 1


@check
def nomination(event: FixedPriceNominated, state: State) -> Findings:
    """Each nomination came in time, and kept within its notice's points and MW and its maker's credit (19.2.2.3.2)."""
    auction, offering = _offering(event.auction, state)
    points = state[Points]
    if event.reason:
        yield from is_open_to_correction(event, state)
    else:
        yield from is_under_way(auction)
        yield from _by_the_deadline(event.today, offering)
        yield from unless(not offering.allocation, "the nominations have been awarded already")
    earlier = offering.nominations.get(event.tcc, event)
    yield from stated(event, participant=earlier.participant, zone=load_zone(points, event.pow))
    if not event.mw:
        yield from unless(event.tcc in offering.nominations, f"it withdraws {event.tcc}, which was not nominated")
        return
    notice = given(offering.purchases.get((lse_of(event), event.zone)), f"a notice to purchase into {event.zone}")
    yield from stated(event, participant=notice.participant)
    yield from unless(event.poi in map(points.current, notice.pois), f"its notice did not name {event.poi}")
    yield from unless(event.path not in barred_paths(points, auction), "the auction prohibits that path")
    standing = {**offering.nominations, event.tcc: event}.values()
    own = [each for each in standing if each.participant == event.participant]
    total_mw = sum(each.mw for each in own if (lse_of(each), each.zone) == (lse_of(event), event.zone))
    yield from unless(total_mw <= notice.eligible_mw, f"it nominates {total_mw} of {notice.eligible_mw} eligible MW")
    costs = (each.mw * prices.price_of(prices.non_historic(state, auction, each.path, INITIAL_YEARS)) for each in own)
    yield from has_credit(state, event.participant, sum(costs, ZERO))


@check
def nominations_allocated(event: NominationsAllocated, state: State) -> Findings:
    """Nominations were awarded the MW that fit in the Fixed Price share of the auction's capacity (19.2.2.1.1)."""
    auction, offering = _offering(event.auction, state)
    if earlier := offering.allocation:
        yield from unless(state[Entries].is_reversed(earlier.position), "the nominations have been awarded already")
        yield from unless(not allocation_is_final(event.auction, state), "the allocation was final")
    else:
        yield from is_under_way(auction)
    steps, percent_left = list(auction.steps("all")), _percent_left(auction, offering.first_allocation or event)
    if None not in steps or not percent_left:
        raise Inconsistent(f"{event.auction} has no capacity set aside for Fixed Price TCCs")
    waiting = [name for name in steps[: steps.index(None)] if name and not auction.rounds[name].results]
    yield from unless(not waiting, f"these rounds must clear before nominations are awarded: {', '.join(waiting)}")
    percent = auction.opened.fixed_price_percent
    yield from stated(event, scale=round(percent_left / percent, 12))
    allowed = [auction.opened.networks, *([earlier.networks] if earlier else [])]
    yield from unless(event.networks in allowed, "it was not tested on the networks of its auction")
    if event.mw.keys() != offering.nominations.keys():
        raise Inconsistent("it does not list exactly the TCCs that were nominated")
    used, spare, claims = allocation_problem(event, state, event.mw)
    yield from moves(event, state, opposite(used))
    yield from nominations_fit(event, spare, claims)


def allocation_problem(
    event: NominationsAllocated, state: State, mw: Mapping[str, Decimal]
) -> tuple[list[Lot], SpareCapacity | None, list[Fitted]]:
    """The owners' MW that the share uses up, the capacity that it has, and each nomination with the MW given."""
    auction, offering = _offering(event.auction, state)
    term, first, spare = prices.first_round(auction, INITIAL_YEARS).term, offering.first_allocation, None
    fraction = auction.opened.fixed_price_percent / _percent_left(auction, first or event)
    freed, used = share_of_released_capacity(event, state, term, fraction)
    if event.networks:
        fixed = [*fixed_beside(state, event.networks, first, term), *opposite(freed)]
        spare = SpareCapacity.beside(state, fixed, event.networks, [term], scale=event.scale)

    # At the first allocation, a nomination beyond the eligible MW is a fault. Afterwards it is cut to them.
    room_mw = {key: eligible_mw(notice, state, first) for key, notice in offering.purchases.items()} if first else {}
    claims = []
    for tcc, each in sorted(offering.nominations.items()):
        buyer = lse_of(each), each.zone
        claimed_mw = min(each.mw, room_mw.get(buyer, ZERO)) if first else each.mw
        room_mw[buyer] = room_mw.get(buyer, ZERO) - claimed_mw
        if claimed_mw or mw.get(tcc):
            claims.append(Fitted(tcc, state[Points].path(each), claimed_mw, mw.get(tcc, ZERO)))
    return used if offering.nominations else [], spare, claims


@amended
def nominations_fit(event: NominationsAllocated, spare: SpareCapacity | None, claims: list[Fitted]) -> Findings:
    return fit(spare, claims, event.certificate)


@check
def nominations_still_eligible(event: NominationsAllocated, state: State) -> Findings:
    """When nominations were awarded, each Load Serving Entity was still eligible for the MW that it had nominated."""
    offering = state[Offerings].of(event.auction)
    for (lse, zone), notice in () if offering.allocation else offering.purchases.items():
        if mw := sum(each.mw for each in offering.nominations.values() if (lse_of(each), each.zone) == (lse, zone)):
            most_mw = eligible_mw(notice, state)
            yield from unless(mw <= most_mw, f"{lse} nominated {mw} MW into {zone}, but is now eligible for {most_mw}")


@check
def non_historic_award(event: FixedPriceAwarded, state: State) -> Findings:
    """Non-Historic Fixed Price TCCs are as requested, and priced by the first round for their term (19.2.2.3.1)."""
    if event.kind != "non_historic":
        return
    auction, offering = _offering(event.auction, state)
    opened, years = auction.opened, RENEWAL_YEARS if event.follows else INITIAL_YEARS
    asked = offering.renewal(event.follows) if event.follows else offering.nomination(event.tcc)
    yield from stated(event, participant=asked.participant, on_behalf_of=asked.on_behalf_of)
    yield from stated(event, path=state[Points].path(asked), term=prices.first_round(auction, years).term)
    yield from stated(event, eta=None, election=None, full_years=10, networks={}, revenue_shares=opened.revenue_shares)
    yield from stated(event, disputes_until=days_later(event.at, opened.dispute_days))
    yield from unless(event.worksheet, "it has no worksheet")
    yield from priced_by(event, lambda: prices.non_historic(state, auction, event.path, years))
    if isinstance(asked, RenewalIntended):
        if not auction.closed or auction.closed.at < event.at:
            yield from is_under_way(auction)
        yield from _by_the_deadline(event.today, offering)
        yield from _renewal(event, state, asked, offering)
    elif offering.allocation:
        yield from stated(event, requested_mw=asked.mw, mw=offering.allocation.mw.get(event.tcc))
    else:
        yield fault("its MW were not allocated")


@check
def renewal_within_load(event: FixedPriceAwarded, state: State) -> Findings:
    """No renewal took a Load Serving Entity's rights into a zone above its average load there (19.2.2.2)."""
    if event.kind == "non_historic" and event.follows:
        _, offering = _offering(event.auction, state)
        notice = offering.renewal(event.follows)
        is_within = notice.tcc in offering.inherited or event.mw + held(notice, state)[1] <= notice.average_load_mw
        yield from unless(is_within, "with the LSE's other rights, it exceeds the average load")


def _renewal(event: FixedPriceAwarded, state: State, notice: RenewalIntended, offering: Offering) -> Findings:
    contract = state[Contracts].followed_by(event)
    is_awaited = notice in offering.awaited_renewals() and contract.series.is_renewable
    yield from unless(is_awaited, f"no notice to renew {contract.tcc} is pending")
    most_mw = min(notice.mw, contract.mw_on(contract.term.end))
    yield from unless(event.requested_mw == event.mw <= most_mw, f"it must renew the MW requested, up to {most_mw} MW")
    yield from has_credit(state, event.participant, event.mw * event.price)


def _offering(name: str | None, state: State) -> tuple[Auction, Offering]:
    auction = state[Auctions].by_name[given(name, "its auction")]
    return auction, state[Offerings].of(auction.opened.auction)


def _by_the_deadline(day: date, offering: Offering) -> Findings:
    deadline = offering.nomination_deadline
    yield from unless(day <= (deadline or date.max), f"nominations were due by {deadline}")


def _percent_left(auction: Auction, allocation: NominationsAllocated) -> Decimal:
    """The percent of capacity that no round had made available before the allocation."""
    firsts = (each.results[0] for each in auction.rounds.values() if each.results)
    cleared = {each.round for each in firsts if each.position < allocation.position}
    by_class = (auction.steps(hours) for hours in CLASSES["all"])
    return max(sum((steps[name] for name in steps if name not in cleared), ZERO) for steps in by_class)


@amended
def share_of_released_capacity(
    event: NominationsAllocated, state: State, term: Term, fraction: Decimal
) -> tuple[list[Lot], list[Lot]]:
    """The owners' MW that make way for the nominations, and those that the share uses up."""
    holdings, auction = state[Holdings], state[Auctions].by_name[event.auction]
    first = state[Offerings].of(event.auction).first_allocation
    released = seen_by(first, holdings.movements(during=term, kinds=("etcnl", "original_residual")), state)
    sets = released_sets(released, term, auction.first_held("all"), state)
    outstanding = fixed_rights(state, auction.opened.networks, first, term)
    owed = list(promised(state, first))
    counterflows = relied_on(state, auction.opened.networks, outstanding, owed, sets)
    available = [each.available for holding, each in sets.items() if holding not in counterflows]
    freed = [lot for lots in available for lot in lots if lot.kind in FIXED_KINDS]
    return freed, [lot for lots in available for lot in used_up(lots, term, "all", fraction)]
