"""Notices of Intent to Purchase and to Renew, and the limits that an LSE's load sets (19.2.2.1, 19.2.2.2)."""

from datetime import date
from decimal import Decimal

from ledger.format.events import (
    Event,
    FixedPriceDeadlinesSet,
    FixedPriceNominated,
    Intent,
    PurchaseIntended,
    RenewalIntended,
)
from ledger.verifier.auctions.books import Auction, Auctions
from ledger.verifier.capacity.books import has_begun
from ledger.verifier.capacity.grandfathered import GRANDFATHERED
from ledger.verifier.core.checking import Findings, State, check, stated, unless
from ledger.verifier.core.quantities import DAY, ZERO, most
from ledger.verifier.fixed_price.awards import is_lse, lots_seen
from ledger.verifier.fixed_price.books import Contracts, Etas
from ledger.verifier.fixed_price.contracts import lot_of
from ledger.verifier.fixed_price.offerings import Offerings, lse_of, renewals_under_notice
from ledger.verifier.fixed_price.prices import first_round
from ledger.verifier.holdings.legs import Legs
from ledger.verifier.network.points import Points


@check
def offering_deadlines(event: FixedPriceDeadlinesSet, state: State) -> Findings:
    """Fixed Price deadlines were for a Centralized auction, and never closed nominations before notices."""
    auction = state[Auctions].by_name[event.auction]
    yield from unless(auction.opened.kind == "centralized", f"{event.auction} is not a Centralized auction")
    yield from is_open_to_correction(event, state) if auction.closed else ()
    in_order = (event.notice_deadline or date.min) <= (event.nomination_deadline or date.max)
    yield from unless(in_order, "nominations close before notices do")


@check
def notice_to_purchase(event: PurchaseIntended, state: State) -> Findings:
    """Each notice to purchase was limited to the buyer's load in the zone, less its other rights there (19.2.2.1.2)."""
    auction, points = state[Auctions].by_name[event.auction], state[Points]
    offering = state[Offerings].of(event.auction)
    earlier = offering.purchases.get((lse_of(event), event.zone), event)
    yield from unless(earlier.participant == event.participant, f"{earlier.participant} has given notice for that load")
    if event.corrects:
        yield from unless(event.reason, "it corrects a notice, but gives no reason")
        yield from is_open_to_correction(event, state)
    if event.corrects and not event.mw:
        yield from unless(earlier is not event, "it withdraws a notice that was not given")
        return
    first = offering.first_allocation
    held_mw, mw = held(event, state, first)[1], eligible_mw(event, state, first)
    yield from stated(event, term=first_round(auction, 2).term, held_mw=held_mw, eligible_mw=mw)
    if event.reason and not event.corrects:
        yield from is_under_way(auction)
        yield from unless(not offering.allocation and earlier.eligible_mw != mw, "there is no open notice to revise")
        yield from stated(event, mw=earlier.mw, pois=earlier.pois, limit_mw=earlier.limit_mw)
        yield from stated(event, average_load_mw=earlier.average_load_mw, certified_load_mw=earlier.certified_load_mw)
        return
    yield from () if event.corrects else _in_time(event, state, auction)
    yield from is_lse(state, event.participant, event.on_behalf_of)
    yield from unless(auction.opened.fixed_price_percent, "the auction offers no Fixed Price TCCs")
    zones = {load_zone(points, key) for key in points.by_key}
    yield from unless(event.zone in zones and set(event.pois) <= points.by_key.keys(), "a zone or a point is unknown")
    yield from unless(mw > 0 or event.corrects, "the LSE's other rights already cover its load")


def eligible_mw(notice: PurchaseIntended, state: State, first: Event | None = None) -> Decimal:
    """What a notice to purchase may get beside the LSE's other rights as they stand. A cut is to whole MW."""
    historic_mw, all_mw = held(notice, state, first)
    limits = [notice.average_load_mw - all_mw, notice.certified_load_mw - historic_mw, notice.limit_mw]
    limit_mw = min(each for each in limits if each is not None)
    return notice.mw if notice.mw <= limit_mw else max(limit_mw, ZERO) // 1


@check
def notice_to_renew(event: RenewalIntended, state: State) -> Findings:
    """Each notice to renew was for one more year, within ten, of MW held and below the holder's load (19.2.2.2)."""
    auction, contract = state[Auctions].by_name[event.auction], state[Contracts].by_tcc[event.tcc]
    series, last_day = contract.series, contract.term.end
    yield from is_open_to_correction(event, state) if event.reason else _in_time(event, state, auction)
    if event.reason and not event.mw:
        offering = state[Offerings].of(event.auction)
        is_pending = event.tcc in offering.renewals and event.tcc not in offering.renewed_as
        yield from unless(is_pending, "it withdraws a notice that was not given, or has been taken up")
        return
    is_renewable = contract.kind == "non_historic" and contract.is_latest and series.is_renewable
    yield from unless(is_renewable and last_day < series.full_term.end, f"{event.tcc} cannot be renewed")
    yield from stated(event, participant=contract.participant, on_behalf_of=contract.on_behalf_of, path=contract.path)
    yield from stated(event, start=last_day + DAY, term=first_round(auction, 1).term)
    yield from unless(0 < event.mw <= contract.mw_on(last_day), f"only {contract.mw_on(last_day)} MW can be renewed")

    historic_mw, all_mw = held(event, state)
    yield from stated(event, zone=load_zone(state[Points], event.pow), held_mw=all_mw)
    yield from unless(event.mw + all_mw < event.average_load_mw, "the LSE's rights would reach its average load")
    yield from unless(event.mw + historic_mw <= event.certified_load_mw, "the LSE would exceed its certified load")


def is_under_way(auction: Auction) -> Findings:
    return unless(auction.opened.kind == "centralized" and not auction.closed, "no Centralized auction is under way")


def allocation_is_final(auction: str, state: State) -> bool:
    """The nominations were fitted together, so one final award settles them all."""
    if in_force := [each.award for each in state[Contracts].nominated(auction) if each.mw]:
        return any(each.final for each in in_force)
    return bool(state[Auctions].by_name[auction].finalized)


def is_open_to_correction(event: Intent | FixedPriceNominated | FixedPriceDeadlinesSet, state: State) -> Findings:
    yield from unless(not allocation_is_final(event.auction, state), "it corrects an offering that was final")


def load_zone(points: Points, pow: str) -> str:
    """A point that lies in no zone is taken to be a Load Zone itself."""
    return points.zone_of(pow) or points.current(pow)


def _in_time(event: Intent, state: State, auction: Auction) -> Findings:
    yield from is_under_way(auction)
    deadline = state[Offerings].of(event.auction).notice_deadline
    yield from unless(event.today <= (deadline or date.max), f"notices were due by {deadline}")
    yield from unless(not has_begun(auction), f"a round of {event.auction} had already cleared")


def held(notice: Intent, state: State, first: Event | None = None) -> tuple[Decimal, Decimal]:
    """The most MW into the zone that are held by or for the LSE: without, and then with, Non-Historic TCCs.

    With `first`, they are the rights that count for the decision which that event made.
    """
    contracts = state[Contracts].by_tcc
    held_for = {(each.tcc, each.participant): lse_of(each) for each in contracts.values()}
    held_for |= {(eta.right, eta.participant): lse_of(eta) for eta in state[Etas].terms.values() if eta.right}
    renewed = notice.tcc if isinstance(notice, RenewalIntended) else None
    offerings = state[Offerings].by_auction.values()
    renewals = [lot_of(each) for offering in offerings for each in offering.awaited_renewals()]
    rights = [
        *state[Legs].delivering(lots_seen(state, first, notice.term, (*GRANDFATHERED, "fixed_price"))),
        *(lot for lot in (renewals_under_notice(state, first.position) if first else renewals) if lot.tcc != renewed),
    ]
    own = [lot for lot in rights if held_for.get((lot.tcc, lot.owner), lot.owner) == lse_of(notice)]
    into_zone = [lot for lot in own if load_zone(state[Points], lot.pow) == state[Points].current(notice.zone)]
    historic = [lot for lot in into_zone if lot.tcc not in contracts or contracts[lot.tcc].kind != "non_historic"]
    return most(historic, notice.term), most(into_zone, notice.term)
