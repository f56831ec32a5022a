"""Converting Existing Transmission Capacity for Native Load (ETCNL) and allocated rights into TCCs (2009 edition)."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from ledger.format import events
from ledger.verifier.auctions.books import Auction, Auctions
from ledger.verifier.capacity.books import CapacitySteps, first_months
from ledger.verifier.capacity.outstanding import follows_the_reduction, held
from ledger.verifier.core.checking import Findings, State, check, given, stated, unless
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import Lot, Term, least, opposite
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants

HIGHEST_CAP_PERCENT = Decimal(5)
ONE_NOTICE = "a notice to convert these rights was already given (2009 edition, 5.5 and 6.6)"


@check
def etcnl_conversion(event: events.EtcnlConverted, state: State) -> Findings:
    """Existing Transmission Capacity for Native Load became six-month TCCs, within its owner's cap (2009, 5.2)."""
    auction, steps = state[Auctions].by_name[event.auction], state[CapacitySteps]
    term, earlier = first_months(auction, 6), steps.of(event.auction, events.EtcnlConverted)
    yield from follows_the_reduction(state, auction)
    yield from unless(len(steps.of(event.auction, events.CapacityReduced)) < 2, "it follows the second reduction")

    sets = _unconverted_sets(state, auction, term, earlier)
    source = given(sets.get(event.source), f"the capacity {event.source} that it converts")
    pool = {each.tcc: each.mw for each in _sharing_a_cap(state[Points], source, list(sets.values()))}
    yield from stated(event, pool=pool, cap_percent=_cap_percent(auction), participant=source.owner, path=source.path)
    yield from unless(event.mw <= source.mw, f"{event.source} has only {source.mw} MW")
    yield from unless(all(each.source != event.source for each in earlier), ONE_NOTICE)

    limit_mw = sum(pool.values()) * _cap_percent(auction) // 100
    yield from _within(event, term, limit_mw, [each for each in earlier if each.source in pool])
    given_up = source._replace(mw=-event.mw)
    yield from moves(event, state, [given_up, source._replace(tcc=event.tcc, kind="etcnl_tcc", mw=event.mw)])


@check
def rcrr_conversion(event: events.RcrrsConverted, state: State) -> Findings:
    """Residual Capacity Reservation Rights became six-month TCCs, within their owner's cap (2009, 6.2 to 6.4)."""
    auction, allocations = (
        state[Auctions].by_name[event.auction],
        state[CapacitySteps].of(event.auction, events.RcrrsAllocated),
    )
    pairs = {state[Points].path(pair): pair for step in allocations for pair in step.pairs}
    pair, earlier = given(pairs.get(event.path), "an allocation on its path"), _earlier_notices(event, state)
    yield from stated(event.pair, "its pair's", path=pair.path, mw=pair.mw, interface_revenue=pair.interface_revenue)
    yield from stated(event, cap_percent=_cap_percent(auction))
    yield from unless(not earlier, ONE_NOTICE)

    own_revenue = given(pair.interface_revenue.get(event.participant), f"{event.participant}'s interface revenue")
    total_revenue = given(sum(pair.interface_revenue.values()) or None, "the interface revenue of its path")
    limit_mw = pair.mw * _cap_percent(auction) * own_revenue // (100 * total_revenue)
    yield from _within(event, first_months(auction, 6), limit_mw, earlier)
    yield from moves(event, state, [_new_tcc(event, "rcrr_tcc")])


@check
def aar_conversion(event: events.AarsConverted, state: State) -> Findings:
    """Auction Allocation Rights became one-year TCCs, within the Load Serving Entity's share (2006 example)."""
    allocations = state[CapacitySteps].of(event.auction, events.AarsAllocated)
    aars = {state[Points].path(each): (step, each) for step in allocations for each in step.aars}
    allocation, aar = given(aars.get(event.path), "an allocation on its path")
    share = given(allocation.load_shares.get(aar.pow, {}).get(event.participant), f"{event.participant}'s load share")
    percent, has_signed = allocation.annual_percent, state[Participants].has_signed(event.participant)
    yield from stated(event.entitlement, "its entitlement's", aar_mw=aar.mw, annual_percent=percent, load_share=share)
    yield from unless(has_signed, f"{event.participant} has not signed the statement that it can pay (19.9.4)")

    year = first_months(state[Auctions].by_name[event.auction], 12)
    yield from _within(event, year, aar.mw * percent * share // 100, _earlier_notices(event, state))
    yield from moves(event, state, [_new_tcc(event, "aar_tcc")])


def _within(event: events.Conversion, term: Term, limit_mw: Decimal, earlier: Sequence[events.Conversion]) -> Findings:
    yield from stated(event, term=term, limit_mw=limit_mw, published=False, fits=())
    yield from unless(event.mw > 0 and event.mw % 1 == 0, "rights are converted only into whole TCCs")
    total_mw = event.mw + sum(each.mw for each in earlier)
    yield from unless(total_mw <= limit_mw, f"it brings the MW converted to {total_mw}, above the limit of {limit_mw}")


def _cap_percent(auction: Auction) -> Decimal:
    """Where the ISO has posted no cap, the tariff's ceiling holds (2009 edition, 5.3)."""
    posted = auction.opened.reservation_cap_percent
    return HIGHEST_CAP_PERCENT if posted is None else min(posted, HIGHEST_CAP_PERCENT)


def _earlier_notices(event: events.Conversion, state: State) -> list[events.Conversion]:
    alike = state[CapacitySteps].of(event.auction, type(event))
    return [each for each in alike if (each.participant, state[Points].path(each)) == (event.participant, event.path)]


def _new_tcc(event: events.Conversion, kind: str) -> Lot:
    return Lot(event.tcc, kind, event.participant, event.participant, *event.path, *event.term, "all", event.mw)


def _unconverted_sets(
    state: State, auction: Auction, term: Term, conversions: Sequence[events.Conversion]
) -> dict[str, Lot]:
    """Each set of ETCNL at its least MW over the term, as it was before the auction's conversions."""
    converted = opposite(state[Points].lot(lot) for each in conversions for lot in each.movements)
    by_name = defaultdict(list)
    for lot in (*held(state, auction, term, ("etcnl",)), *converted):
        if lot.kind == "etcnl":
            by_name[lot.tcc].append(lot)
    return {
        name: lots[0]._replace(start=term.start, end=term.end, hours="all", mw=least(lots, term))
        for name, lots in by_name.items()
    }


def _sharing_a_cap(points: Points, source: Lot, sets: Sequence[Lot]) -> list[Lot]:
    """An owner's sets to one POW share a cap if they come from different POIs in one Load Zone (2009, 5.2)."""
    ends = {lot: (lot.owner, points.zone_of(lot.poi) or lot.poi, lot.pow) for lot in sets}
    alike = [each for each in sets if ends[each] == ends[source]]
    return alike if any(each.poi != source.poi for each in alike) else [source]
