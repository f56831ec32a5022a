"""How many RCRRs and AARs there are, and whose they are (2009 edition, 6.1 and 6.2; 2006 example)."""

from collections import defaultdict
from decimal import Decimal

from ledger.verifier.books.auctions import Auction, Auctions
from ledger.verifier.books.participants import Participants
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import CLASSES
from ledger.verifier.capacity.aar_rounds import annual_rounds
from ledger.verifier.capacity.books import Steps, first_months, horizon
from ledger.verifier.capacity.outstanding import existing_rights, follows_the_reduction, held, with_etcnl
from ledger.verifier.events import Event, Part
from ledger.verifier.fits import Fitted, fit, outcome
from ledger.verifier.lots import least
from ledger.verifier.room import Room
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, stated, unless, unproved

# The tariff's "large number of RCRRs" for which each zone pair bids.
POTENTIAL_RCRR_MW = Decimal(100_000)
# Published shares are rounded, so they may total a little more than the whole.
HIGHEST_TOTAL_SHARE = Decimal("1.0002")


def rcrr_allocation(event: Event, state: State) -> Findings:
    """RCRRs are what still fits between zone pairs after the reduction, and go to Transmission Owners (2009, 6.1)."""
    auction = state[Auctions].by_name[event.auction]
    yield from follows_the_reduction(state, auction)
    yield from unless(len({frozenset(pair.path) for pair in event.pairs}) == len(event.pairs), "a pair is named twice")
    for pair in event.pairs:
        yield from unless(sum(pair.interface_revenue.values()) > 0, "a pair has no interface revenue to share it by")
        for owner in pair.interface_revenue:
            is_owner = state[Participants].has_role(owner, "transmission_owner")
            yield from unless(is_owner, f"{owner} is no Transmission Owner")
    yield from _first_of_its_kind(event, state, event.pairs)
    if not event.published:
        claims = [Fitted(" to ".join(pair.path), pair.path, POTENTIAL_RCRR_MW, pair.mw) for pair in event.pairs]
        (recorded,) = event.fits
        yield from unless(outcome(recorded) == [claim[2:] for claim in claims], "its pairs are not those of its test")
        room = Room.beside(state, with_etcnl(state, auction), auction.opened.networks, [horizon(auction)])
        yield from fit(room, claims, recorded.certificate)


def aar_allocation(event: Event, state: State) -> Findings:
    """AARs are the ETCNL to a zone that fits on summer ratings, and go to the zone's LSEs (2006 example)."""
    auction, points = state[Auctions].by_name[event.auction], state[Points]
    for hours in CLASSES["all"]:
        yield from stated(event, annual_percent=sum(plan.percent for plan in annual_rounds(auction, hours)))
    yield from unless(event.annual_percent > 0, "the auction has no annual round")
    for zone, shares in event.load_shares.items():
        around = points.zone_of(zone) or zone
        yield from unless(around == zone or around not in points.by_key, f"{zone} is a bus within {around}")
        yield from unless(sum(shares.values()) <= HIGHEST_TOTAL_SHARE, f"the shares of {zone} exceed its load")
        for lse in shares:
            yield from unless(state[Participants].has_role(lse, "lse"), f"{lse} is no Load Serving Entity")
    yield from unless(all(aar.pow in event.load_shares for aar in event.aars), "an AAR sinks at no zone with load")
    yield from _first_of_its_kind(event, state, event.aars)
    if not event.published:
        yield from _summer_test(event, state, auction)


def _first_of_its_kind(event: Event, state: State, rights: tuple[Part, ...]) -> Findings:
    yield from unless(not state[Steps].of(event.auction, event.type), f"{event.auction} already has this allocation")
    known = state[Points].by_key
    yield from unless(rights and all(each.poi in known and each.pow in known for each in rights), "a point is unknown")
    if event.published:
        yield from stated(event, fits=())
        yield unproved("the MW that it allocates are as published, and took no feasibility test")


def _summer_test(event: Event, state: State, auction: Auction) -> Findings:
    """All ETCNL takes the test, pooled by path, at its least MW over the year."""
    year, networks = first_months(auction, 12), auction.opened.networks
    by_path = defaultdict(list)
    for lot in held(state, auction, year, ("etcnl",)):
        by_path[lot.path].append(lot)
    claimed = {path: mw for path, lots in sorted(by_path.items()) if (mw := least(lots, year))}
    room, certificate, found = None, None, [(mw, mw) for mw in claimed.values()]
    if networks:
        summer = dict.fromkeys(("summer", "winter"), networks["summer"])
        room = Room.beside(state, existing_rights(state, auction, year), summer, [year])
        (recorded,) = event.fits
        certificate, found = recorded.certificate, outcome(recorded)
    yield from unless([mw for mw, _ in found] == list(claimed.values()), "its test was not of the ETCNL that is held")
    claims = [Fitted(" to ".join(path), path, *mw) for path, mw in zip(claimed, found, strict=False)]
    yield from fit(room, claims, certificate, auction.opened.mw_step)
    due = [(claim.path, claim.mw) for claim in claims if claim.path[1] in event.load_shares]
    yield from unless([(aar.path, aar.mw) for aar in event.aars] == due, "its AARs are not the ETCNL that fits")
