"""Residual Capacity Reservation Rights: how many fit, whose they are, and their conversion (2009 edition, 6.0)."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from domain.auctions.auction import Auction
from domain.capacity import conversions
from domain.capacity.actions import AllocateRcrrs, ConvertRcrrs, ZonePair
from domain.capacity.events import Fit, PairAllocated, RcrrsAllocated, RcrrsConverted
from domain.capacity.fitting import NamedClaim, fit_claims
from domain.capacity.reduction import require_reduced
from domain.capacity.steps import auction_to_prepare, in_force
from domain.core.api import RULEBOOK, Books, Event, Refused, decides, require, tidy
from domain.holdings.lots import new_lot
from domain.network.state import Points
from domain.network.study import study_of
from domain.participants.state import Participants

ALLOCATION_SECTION = "2009 edition, 6.1 and 6.2"
CONVERSION_SECTION = "2009 edition, 6.3 and 6.4"

# Each pair bids for the tariff's "large number of RCRRs", which is far more than any interface carries.
POTENTIAL_MW = Decimal(100_000)


@decides(AllocateRcrrs)
def allocate_rcrrs(action: AllocateRcrrs, books: Books, correction: str | None = None) -> Iterator[Event]:
    auction = auction_to_prepare(action, books, ALLOCATION_SECTION, correction)
    problem = f"{auction.name} already has its RCRRs; correct_capacity replaces them ({ALLOCATION_SECTION})"
    require(not in_force(books, RcrrsAllocated, auction.name), problem, "duplicate")
    require_reduced(books, auction, ALLOCATION_SECTION)
    paths = [books[Points].path(pair.poi, pair.pow) for pair in action.pairs]
    require(len(set(map(frozenset, paths))) == len(paths), f"a Load Zone pair is given twice ({ALLOCATION_SECTION})")
    for pair in action.pairs:
        _require_owners_to_share(books, pair)
    published_mw = [pair.mw for pair in action.pairs if pair.mw is not None]
    require(len(published_mw) in (0, len(paths)), "give mw for every pair or for none, as the pairs share the network")

    fit = None if published_mw else _fit_pairs(books, auction, paths)
    allocated_mw = fit.fitted_mw if fit else published_mw
    yield RcrrsAllocated(
        auction=auction.name,
        pairs=tuple(
            PairAllocated(poi=poi, pow=pow, mw=mw, interface_revenue=pair.interface_revenue)
            for pair, (poi, pow), mw in zip(action.pairs, paths, allocated_mw, strict=True)
        ),
        published=fit is None,
        fits=(fit,) if fit else (),
        reason=correction,
        edition=RULEBOOK,
    )


def _require_owners_to_share(books: Books, pair: ZonePair) -> None:
    for owner in pair.interface_revenue:
        books[Participants].named(owner, "transmission_owner", f"only they are allocated RCRRs ({ALLOCATION_SECTION})")
    require(any(pair.interface_revenue.values()), f"{pair.poi} to {pair.pow} has no interface revenue to share by")


def _fit_pairs(books: Books, auction: Auction, paths: Sequence[tuple[str, str]]) -> Fit:
    networks = auction.first_networks
    problem = f"auction {auction.name} has no network, so give each pair's mw as it was published"
    require(networks, problem, "missing_data")
    term = auction.term
    study = study_of(books, networks, [term], conversions.claimed(books, auction)).study
    claims = [NamedClaim(f"{poi} to {pow}", poi, pow, POTENTIAL_MW) for poi, pow in paths]
    fit = fit_claims(books, str(term), study, claims, step_mw=Decimal(1))
    for each in fit.claims:
        problem = f"no limit of the network bounds the RCRRs from {each.name} (2009 edition, 6.1)"
        require(each.mw < each.claimed_mw, problem, "missing_data")
    return fit


@decides(ConvertRcrrs)
def convert_rcrrs(action: ConvertRcrrs, books: Books, correction: str | None = None) -> Iterator[Event]:
    auction = auction_to_prepare(action, books, CONVERSION_SECTION, correction)
    owner = books[Participants].named(action.participant).participant
    path = books[Points].path(action.poi, action.pow)
    pair = _allocated_pair(books, auction, path)
    if pair is None or owner not in pair.interface_revenue:
        raise Refused(
            f"{owner} has no RCRRs from {action.poi} to {action.pow} in {auction.name} ({CONVERSION_SECTION})",
            code="insufficient_mw",
        )

    cap = conversions.cap_percent(auction)
    limit_mw = pair.limit_mw(owner, cap)
    earlier = conversions.notices(books, in_force(books, RcrrsConverted, auction.name), owner, path)
    limit_name = f"the Capacity Reservation Cap, {cap}% of {pair.share(owner, pair.mw, places=4)} RCRRs,"
    conversions.require_within_limit(action.mw, earlier, limit_mw, limit_name, CONVERSION_SECTION)
    conversions.require_first_notice(earlier, "2009 edition, 6.6")

    poi, pow = path
    tcc = f"{auction.name}/rcrr/{owner}/{poi}/{pow}"
    lot = new_lot(tcc, "rcrr_tcc", owner, path, conversions.six_months(auction), tidy(action.mw))
    yield RcrrsConverted.based_on(
        lot,
        auction=auction.name,
        participant=owner,
        limit_mw=limit_mw,
        pair=pair,
        cap_percent=cap,
        reason=correction,
        edition=RULEBOOK,
        movements=(lot,),
    )


def _allocated_pair(books: Books, auction: Auction, path: tuple[str, str]) -> PairAllocated | None:
    for allocation in in_force(books, RcrrsAllocated, auction.name):
        for pair in allocation.event.pairs:
            if books[Points].current_path(pair.poi, pair.pow) == path:
                return pair
    return None
