"""Whether an auction closed Load Zone K to bids, which leaves a Historic price to congestion alone (19.2.1.2 iii)."""

from domain.auctions.state import Auction
from domain.core.books import Books
from domain.fixed_price.round_prices import Path
from domain.network.state import Points

# These are the name and PTID in NYISO's price files, and the tariff's own names.
ZONE_K = {"longil", "61762", "k", "zone k", "long island"}


def closed_zone_k(books: Books, auction: Auction, path: Path) -> bool:
    points = books[Points]
    pairs = [(points.current(poi), points.current(pow)) for poi, pow in auction.opened.prohibited]
    both_ways = [*pairs, *((pow, poi) for poi, pow in pairs)]
    ends = [end for end, other in both_ways if _in_zone_k(points, end) and not _in_zone_k(points, other)]
    return _in_zone_k(points, path[1]) and any(end == path[1] or _is_zone_k(points, end) for end in ends)


def _is_zone_k(points: Points, point: str) -> bool:
    return points.name(point).casefold() in ZONE_K or points.by_key[point].ptid in ZONE_K


def _in_zone_k(points: Points, point: str) -> bool:
    if _is_zone_k(points, point):
        return True
    zone = points.zone_of(point) or point
    return _is_zone_k(points, zone) if zone in points.by_key else zone.casefold() in ZONE_K
