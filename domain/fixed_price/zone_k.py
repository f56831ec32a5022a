"""Whether an auction closed Load Zone K to bids, which leaves a Historic price to congestion alone (19.2.1.2 iii)."""

from collections.abc import Iterator

from domain.auctions.auction import Auction
from domain.auctions.priced_rounds import priced_round
from domain.core.api import Books
from domain.fixed_price.round_prices import Path, prohibited_paths, rounds_selling
from domain.network.state import Points

# These are the name and PTID in NYISO's price files, and the tariff's own names.
ZONE_K = {"longil", "61762", "k", "zone k", "long island"}


def closed_zone_k(books: Books, auction: Auction, path: Path) -> bool:
    """Zone K was closed to a conversion into it only if the TCC's own path, or the whole zone, was barred."""
    points = books[Points]
    poi, pow = path
    prohibited = prohibited_paths(points, auction)
    if not prohibited or not _in_zone_k(points, pow):
        return False
    if path in prohibited:
        return True
    outside = [point for point in {poi, *_priced_points(books, auction)} if not _in_zone_k(points, point)]
    ends = [point for point in points.by_key if point == pow or _is_zone_k(points, point)]
    barred_to = all(any((point, end) in prohibited for end in ends) for point in outside)
    barred_from = all(any((end, point) in prohibited for end in ends) for point in outside)
    return bool(outside) and (barred_to or barred_from)


def _priced_points(books: Books, auction: Auction) -> Iterator[str]:
    for plan in rounds_selling(auction, 1):
        for period in priced_round(books, auction, plan.round).result.prices:
            yield from map(books[Points].current, period.by_point)


def _is_zone_k(points: Points, point: str) -> bool:
    return points.name(point).casefold() in ZONE_K or points.by_key[point].ptid in ZONE_K


def _in_zone_k(points: Points, point: str) -> bool:
    if _is_zone_k(points, point):
        return True
    zone = points.zone_of(point) or point
    return _is_zone_k(points, zone) if zone in points.by_key else zone.casefold() in ZONE_K
