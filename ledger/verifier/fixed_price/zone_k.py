"""Whether an auction closed Load Zone K to bids, which leaves a Historic price to congestion alone (19.2.1.2 iii)."""

from collections.abc import Sequence

from ledger.verifier.books.auctions import Auction
from ledger.verifier.books.points import Points
from ledger.verifier.events import Part

ZONE_K = {"longil", "61762", "k", "zone k", "long island"}


def closed_zone_k(
    points: Points, auction: Auction, one_year: Sequence[Part], path: tuple[str, str], edition: int
) -> bool:
    """The TCC's own path, or the whole zone, was barred. In edition 1, any one barred path to it closed the zone."""
    poi, pow = map(points.current, path)
    barred = {(points.current(one), points.current(other)) for one, other in auction.opened.prohibited}
    if not barred or not _is_inside(points, pow):
        return False
    ends = [point for point in points.by_key if point == pow or _is_zone_k(points, point)]
    if edition == 1:
        either_way = barred | {pair[::-1] for pair in barred}
        return any(end in ends and not _is_inside(points, other) for end, other in either_way)
    results = (auction.rounds[plan.round].results[-1] for plan in one_year)
    priced = {points.current(key) for result in results for period in result.prices for key in period.by_point}
    outside = [point for point in {poi, *priced} if not _is_inside(points, point)]
    to_the_zone = all(any((point, end) in barred for end in ends) for point in outside)
    from_the_zone = all(any((end, point) in barred for end in ends) for point in outside)
    return (poi, pow) in barred or (bool(outside) and (to_the_zone or from_the_zone))


def _is_zone_k(points: Points, key: str) -> bool:
    point = points.by_key.get(key)
    names = (point.name or key, point.ptid) if point else (key,)
    return any(name and name.casefold() in ZONE_K for name in names)


def _is_inside(points: Points, key: str) -> bool:
    return _is_zone_k(points, key) or _is_zone_k(points, points.zone_of(key) or key)
