"""Allocating Residual Capacity Reservation Rights (RCRRs) and Auction Allocation Rights (AARs)."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from ledger.format.events import AarsAllocated, CapacityStep, Fit, HasPath, RcrrsAllocated
from ledger.verifier.auctions.books import Auction, Auctions
from ledger.verifier.capacity.aar_rounds import annual_rounds
from ledger.verifier.capacity.books import CapacitySteps, first_months, horizon
from ledger.verifier.capacity.outstanding import existing_rights, follows_the_reduction, held, with_etcnl
from ledger.verifier.core.checking import Findings, State, check, given, stated, unless, unproved
from ledger.verifier.core.quantities import CLASSES, least
from ledger.verifier.network.fits import Fitted, fit, outcome
from ledger.verifier.network.points import Points
from ledger.verifier.network.spare_capacity import SpareCapacity
from ledger.verifier.participants.books import Participants

# The tariff's "large number of RCRRs" for which each zone pair bids.
POTENTIAL_RCRR_MW = Decimal(100_000)
# Published shares are rounded, so they may total a little more than the whole.
HIGHEST_TOTAL_SHARE = Decimal("1.0002")


@check
def rcrr_allocation(event: RcrrsAllocated, state: State) -> Findings:
    """Residual Capacity Reservation Rights are the MW that still fit between zones (2009 edition, 6.1)."""
    auction = state[Auctions].by_name[event.auction]
    yield from follows_the_reduction(state, auction)
    zone_pairs = {frozenset(pair.path) for pair in event.pairs}
    yield from unless(len(zone_pairs) == len(event.pairs), "a pair of zones is named twice")
    for pair in event.pairs:
        yield from unless(sum(pair.interface_revenue.values()) > 0, "a pair of zones has no interface revenue")
        for owner in pair.interface_revenue:
            is_owner = state[Participants].has_role(owner, "transmission_owner")
            yield from unless(is_owner, f"{owner} is not a Transmission Owner")
    yield from _first_of_its_kind(event, state, event.pairs)
    if not event.published:
        claims = [Fitted(" to ".join(pair.path), pair.path, POTENTIAL_RCRR_MW, pair.mw) for pair in event.pairs]
        recorded = _only_test(event)
        yield from unless(outcome(recorded) == [each[2:] for each in claims], "its MW are not those that it tested")
        spare = SpareCapacity.beside(state, with_etcnl(state, auction), auction.first_networks, [horizon(auction)])
        yield from fit(spare, claims, recorded.certificate)


@check
def aar_allocation(event: AarsAllocated, state: State) -> Findings:
    """A zone's Auction Allocation Rights are the native-load capacity into it that fits in summer (2006 example)."""
    auction, points = state[Auctions].by_name[event.auction], state[Points]
    for hours in CLASSES["all"]:
        yield from stated(event, annual_percent=sum(plan.percent or 0 for plan in annual_rounds(auction, hours)))
    yield from unless(event.annual_percent > 0, "the auction has no annual round")
    for zone, shares in event.load_shares.items():
        around = points.zone_of(zone) or zone
        yield from unless(around == zone or around not in points.by_key, f"{zone} is a bus in {around}, not a zone")
        yield from unless(sum(shares.values()) <= HIGHEST_TOTAL_SHARE, f"the load shares of {zone} total more than 1")
        for lse in shares:
            yield from unless(state[Participants].has_role(lse, "lse"), f"{lse} is not a Load Serving Entity")
    yield from unless(all(aar.pow in event.load_shares for aar in event.aars), "a right goes to a zone with no load")
    yield from _first_of_its_kind(event, state, event.aars)
    if not event.published:
        yield from _summer_test(event, state, auction)


def _only_test(event: CapacityStep) -> Fit:
    return given(event.fits[0] if len(event.fits) == 1 else None, "its single feasibility test")


def _first_of_its_kind(event: CapacityStep, state: State, rights: Sequence[HasPath]) -> Findings:
    earlier = state[CapacitySteps].of(event.auction, type(event))
    yield from unless(not earlier, f"{event.auction} already has this allocation")
    known = state[Points].by_key
    yield from unless(rights and all(each.poi in known and each.pow in known for each in rights), "a point is unknown")
    if event.published:
        yield from stated(event, fits=())
        yield unproved("the MW that it allocates are as published, and took no feasibility test")


def _summer_test(event: AarsAllocated, state: State, auction: Auction) -> Findings:
    """All ETCNL takes the test, pooled by path, at its least MW over the year."""
    year, networks = first_months(auction, 12), auction.first_networks
    by_path = defaultdict(list)
    for lot in held(state, auction, year, ("etcnl",)):
        by_path[lot.path].append(lot)
    claimed = {path: mw for path, lots in sorted(by_path.items()) if (mw := least(lots, year))}
    spare, certificate, found = None, None, [(mw, mw) for mw in claimed.values()]
    if networks:
        summer = dict.fromkeys(("summer", "winter"), given(networks.get("summer"), "the summer network"))
        spare = SpareCapacity.beside(state, existing_rights(state, auction, year), summer, [year])
        certificate, found = _only_test(event).certificate, outcome(_only_test(event))
    yield from unless([mw for mw, _ in found] == list(claimed.values()), "it did not test the ETCNL that is held")
    claims = [Fitted(" to ".join(path), path, *mw) for path, mw in zip(claimed, found, strict=False)]
    yield from fit(spare, claims, certificate, auction.opened.mw_step)
    due = [(claim.path, claim.mw) for claim in claims if claim.path[1] in event.load_shares]
    yield from unless([(aar.path, aar.mw) for aar in event.aars] == due, "its rights are not the ETCNL that fits")
