"""Auction Allocation Rights are ETCNL that Load Serving Entities may take as one-year TCCs (2006 example)."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal

from domain.auctions.auction import Auction
from domain.capacity.actions import AllocateAars, ConvertAars, GivenAar
from domain.capacity.annual import SECTION, annual_percent, first_year
from domain.capacity.conversions import notices, outstanding, require_within_limit
from domain.capacity.events import Aar, AarsAllocated, AarsConverted, Entitlement, Fit
from domain.capacity.fitting import NamedClaim, fit_claims
from domain.capacity.steps import auction_to_prepare, in_force, note_no_network
from domain.core.api import RULEBOOK, Books, Event, Movement, Refused, decides, require, tidy
from domain.holdings.lots import least, lots, new_lot
from domain.network.state import Points
from domain.network.study import study_of
from domain.participants.state import Participants

# This lets three shares of 0.3334 make a whole.
SHARE_TOLERANCE = Decimal("0.0002")

LoadShares = dict[str, dict[str, Decimal]]


@decides(AllocateAars)
def allocate_aars(action: AllocateAars, books: Books, correction: str | None = None) -> Iterator[Event]:
    auction = auction_to_prepare(action, books, SECTION, correction)
    problem = f"{auction.name} already has its AARs; correct_capacity replaces them ({SECTION})"
    require(not in_force(books, AarsAllocated, auction.name), problem, "duplicate")
    percent = annual_percent(auction)
    load_shares = _load_shares_by_zone(books, action.load_shares)
    if action.aars is None:
        aars, fit = _tested_aars(books, auction, zones=load_shares)
    else:
        aars, fit = _published_aars(books, action.aars, zones=load_shares), None
    problem = f"no ETCNL sinks at {', '.join(action.load_shares)} throughout {first_year(auction)} ({SECTION})"
    require(aars, problem, "insufficient_mw")
    yield AarsAllocated(
        auction=auction.name,
        aars=tuple(aars),
        load_shares=load_shares,
        annual_percent=percent,
        published=bool(action.aars),
        fits=(fit,) if fit else (),
        reason=correction,
        edition=RULEBOOK,
    )


def _load_shares_by_zone(books: Books, given: Mapping[str, dict[str, Decimal]]) -> LoadShares:
    points = books[Points]
    by_zone: LoadShares = {}
    for zone, shares in given.items():
        key = points.key(zone)
        within = points.zone_of(key) or key
        require(within == key or within not in points.by_key, f"{zone} is a bus in {within}, not a zone ({SECTION})")
        total = sum(shares.values())
        require(total <= 1 + SHARE_TOLERANCE, f"the load shares of {zone} total {total}, more than 1 ({SECTION})")
        for lse in shares:
            books[Participants].named(lse, "lse", f"AARs go to those who serve the zone's load ({SECTION})")
        require(key not in by_zone, "a zone is given twice, under two of its names")
        by_zone[key] = shares
    return by_zone


def _published_aars(books: Books, given: Sequence[GivenAar], zones: Collection[str]) -> list[Aar]:
    mw_by_path = {books[Points].path(each.poi, each.pow): each.mw for each in given}
    require(len(mw_by_path) == len(given), "a path is given twice in aars")
    for _, pow in mw_by_path:
        require(pow in zones, f"AARs sink at zones, and load_shares has none named {pow} ({SECTION})")
    return [Aar(poi=poi, pow=pow, mw=mw) for (poi, pow), mw in mw_by_path.items()]


def _tested_aars(books: Books, auction: Auction, zones: Collection[str]) -> tuple[list[Aar], Fit | None]:
    """All ETCNL takes the test, on summer ratings, but only what sinks at a zone gives AARs."""
    year = first_year(auction)
    claims = list(_etcnl_claims(books, auction))
    fit = None
    if not auction.first_networks:
        note_no_network(books, auction, "the feasibility test of its AARs")
    elif claims:
        summer_all_year = dict.fromkeys(("summer", "winter"), auction.first_networks["summer"])
        study = study_of(books, summer_all_year, [year], outstanding(books, auction, year)).study
        fit = fit_claims(books, f"{year}, on summer ratings", study, claims, auction.opened.mw_step)
    fitted_mw = fit.fitted_mw if fit else [claim.mw for claim in claims]
    aars = [Aar(poi=claim.poi, pow=claim.pow, mw=mw) for claim, mw in zip(claims, fitted_mw, strict=True)]
    return [aar for aar in aars if aar.pow in zones], fit


def _etcnl_claims(books: Books, auction: Auction) -> Iterator[NamedClaim]:
    """Each path claims the ETCNL that it has throughout the first year."""
    year = first_year(auction)
    by_path: defaultdict[tuple[str, str], list[Movement]] = defaultdict(list)
    for lot in lots(books, during=year, kinds=("etcnl",)):
        by_path[lot.path].append(lot)
    for (poi, pow), held in sorted(by_path.items()):
        least_mw, _ = least(held, year)
        if least_mw:
            yield NamedClaim(f"{poi} to {pow}", poi, pow, least_mw)


@decides(ConvertAars)
def convert_aars(action: ConvertAars, books: Books, correction: str | None = None) -> Iterator[Event]:
    auction = auction_to_prepare(action, books, SECTION, correction)
    lse = action.participant
    problem = f"{lse} has not signed the statement that it is able and willing to pay (19.9.4)"
    require(books[Participants].named(lse).signed_statement, problem, "not_eligible")
    path = books[Points].path(action.poi, action.pow)
    entitlement = _entitlement(books, auction, lse, path)
    if entitlement is None:
        raise Refused(
            f"{lse} has no AARs from {action.poi} to {action.pow} in {auction.name} ({SECTION})", code="insufficient_mw"
        )
    earlier = notices(books, in_force(books, AarsConverted, auction.name), lse, path)
    require_within_limit(action.mw, earlier, entitlement.limit_mw, f"{lse}'s share, {entitlement},", SECTION)

    poi, pow = path
    lot = new_lot(f"{auction.name}/aar/{lse}/{poi}/{pow}", "aar_tcc", lse, path, first_year(auction), tidy(action.mw))
    yield AarsConverted.based_on(
        lot,
        auction=auction.name,
        participant=lse,
        limit_mw=entitlement.limit_mw,
        entitlement=entitlement,
        reason=correction,
        edition=RULEBOOK,
        movements=(lot,),
    )


def _entitlement(books: Books, auction: Auction, lse: str, path: tuple[str, str]) -> Entitlement | None:
    for allocation in in_force(books, AarsAllocated, auction.name):
        for holder, aar, entitlement in allocation.event.entitlements():
            if holder == lse and books[Points].current_path(aar.poi, aar.pow) == path:
                return entitlement
    return None
