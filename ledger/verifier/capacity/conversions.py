"""Converting ETCNL, RCRRs and AARs into TCCs (2009 edition, 5.0 and 6.0; 2006 example)."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from ledger.verifier.books.auctions import Auction, Auctions
from ledger.verifier.books.participants import Participants
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import Term
from ledger.verifier.capacity.books import Steps, first_months
from ledger.verifier.capacity.outstanding import follows_the_reduction, held
from ledger.verifier.consequences import moves
from ledger.verifier.events import Event
from ledger.verifier.lots import Lot, least, opposite
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, stated, unless

HIGHEST_CAP_PERCENT = Decimal(5)
ONE_NOTICE = "a notice is modified only with the ISO's permission (2009 edition, 5.5 and 6.6)"


def etcnl_conversion(event: Event, state: State) -> Findings:
    """ETCNL became six-month TCCs of its owner, on its path, within the Capacity Reservation Cap (2009, 5.1, 5.2)."""
    auction, steps = state[Auctions].by_name[event.auction], state[Steps]
    term, earlier = first_months(auction, 6), steps.of(event.auction, "EtcnlConverted")
    yield from follows_the_reduction(state, auction)
    yield from unless(len(steps.of(event.auction, "CapacityReduced")) < 2, "it follows the second reduction")

    sets = _unconverted_sets(state, auction, term, earlier)
    source = sets[event.source]
    pool = {each.tcc: each.mw for each in _sharing_a_cap(state[Points], source, list(sets.values()))}
    yield from stated(event, pool=pool, cap_percent=_cap_percent(auction), participant=source.owner, path=source.path)
    yield from unless(event.mw <= source.mw, f"{event.source} has only {source.mw} MW")
    yield from unless(all(each.source != event.source for each in earlier), ONE_NOTICE)

    limit_mw = sum(pool.values()) * _cap_percent(auction) // 100
    yield from _within(event, term, limit_mw, [each for each in earlier if each.source in pool])
    given_up = source._replace(mw=-event.mw)
    yield from moves(event, state, [given_up, source._replace(tcc=event.tcc, kind="etcnl_tcc", mw=event.mw)])


def rcrr_conversion(event: Event, state: State) -> Findings:
    """RCRRs became six-month TCCs, within the cap on the owner's share of its zone pair (2009, 6.2 to 6.4)."""
    auction, points = state[Auctions].by_name[event.auction], state[Points]
    pairs = {
        points.path(pair): pair for step in state[Steps].of(event.auction, "RcrrsAllocated") for pair in step.pairs
    }
    pair, earlier = pairs[event.path], _earlier_notices(event, state)
    yield from stated(event.pair, "its pair's", path=pair.path, mw=pair.mw, interface_revenue=pair.interface_revenue)
    yield from stated(event, cap_percent=_cap_percent(auction))
    yield from unless(not earlier, ONE_NOTICE)

    own_revenue, total_revenue = pair.interface_revenue[event.participant], sum(pair.interface_revenue.values())
    limit_mw = pair.mw * _cap_percent(auction) * own_revenue // (100 * total_revenue)
    yield from _within(event, first_months(auction, 6), limit_mw, earlier)
    yield from moves(event, state, [_new_tcc(event, "rcrr_tcc")])


def aar_conversion(event: Event, state: State) -> Findings:
    """AARs became one-year TCCs, within the LSE's share of load and of the annual rounds (2006 example)."""
    (allocation,) = state[Steps].of(event.auction, "AarsAllocated")
    aar = {state[Points].path(each): each for each in allocation.aars}[event.path]
    share, percent = allocation.load_shares[aar.pow][event.participant], allocation.annual_percent
    yield from stated(event.entitlement, "its entitlement's", aar_mw=aar.mw, annual_percent=percent, load_share=share)
    yield from unless(state[Participants].has_signed(event.participant), "the LSE has signed no statement (19.9.4)")

    year = first_months(state[Auctions].by_name[event.auction], 12)
    yield from _within(event, year, aar.mw * percent * share // 100, _earlier_notices(event, state))
    yield from moves(event, state, [_new_tcc(event, "aar_tcc")])


def _within(event: Event, term: Term, limit_mw: Decimal, earlier: Sequence[Event]) -> Findings:
    yield from stated(event, term=term, limit_mw=limit_mw, published=False, fits=())
    yield from unless(event.mw > 0 and event.mw % 1 == 0, "rights are converted only into whole TCCs")
    total_mw = event.mw + sum(each.mw for each in earlier)
    yield from unless(total_mw <= limit_mw, f"it brings the MW converted to {total_mw}, above the limit of {limit_mw}")


def _cap_percent(auction: Auction) -> Decimal:
    """Where the ISO has posted no cap, the tariff's ceiling holds (2009 edition, 5.3)."""
    posted = auction.opened.reservation_cap_percent
    return HIGHEST_CAP_PERCENT if posted is None else min(posted, HIGHEST_CAP_PERCENT)


def _earlier_notices(event: Event, state: State) -> list[Event]:
    alike = state[Steps].of(event.auction, event.type)
    return [each for each in alike if (each.participant, state[Points].path(each)) == (event.participant, event.path)]


def _new_tcc(event: Event, kind: str) -> Lot:
    return Lot(event.tcc, kind, event.participant, event.participant, *event.path, *event.term, "all", event.mw)


def _unconverted_sets(state: State, auction: Auction, term: Term, conversions: Sequence[Event]) -> dict[str, Lot]:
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

    def ends(lot: Lot) -> tuple[str, str, str]:
        return lot.owner, points.zone_of(lot.poi) or lot.poi, lot.pow

    alike = [each for each in sets if ends(each) == ends(source)]
    return alike if any(each.poi != source.poi for each in alike) else [source]
