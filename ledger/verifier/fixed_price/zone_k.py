"""An auction that took no bids into Load Zone K does not count towards a Historic price there (19.2.1.2 iii)."""

from collections.abc import Sequence

from ledger.format.events import HistoricWorksheet, RoundPlan
from ledger.verifier.auctions.books import Auction
from ledger.verifier.core.rulebooks import amended
from ledger.verifier.network.points import Points
from ledger.verifier.network.spare_capacity import Path

ZONE_K = {"longil", "61762", "k", "zone k", "long island"}


@amended
def closed_zone_k(
    sheet: HistoricWorksheet, points: Points, auction: Auction, one_year: Sequence[RoundPlan], path: Path
) -> bool:
    """The auction barred the TCC's own path, or every path to the zone, or every path from it (docs/assumptions.md)."""
    barred, (poi, pow) = barred_paths(points, auction), map(points.current, path)
    if not barred or not is_inside(points, pow):
        return False
    periods = (period for plan in one_year for period in auction.rounds[plan.round].last_result.prices)
    priced = {poi, *(points.current(key) for period in periods for key in period.by_point)}
    outside, ends = {key for key in priced if not is_inside(points, key)}, ends_in_zone_k(points, pow)
    barred_to = {other for other, end in barred if end in ends}
    barred_from = {other for end, other in barred if end in ends}
    return (poi, pow) in barred or (bool(outside) and (outside <= barred_to or outside <= barred_from))


def barred_paths(points: Points, auction: Auction) -> set[Path]:
    return {(points.current(one), points.current(other)) for one, other in auction.opened.prohibited}


def ends_in_zone_k(points: Points, pow: str) -> list[str]:
    return [point for point in points.by_key if point == pow or _is_zone_k(points, point)]


def _is_zone_k(points: Points, key: str) -> bool:
    point = points.by_key.get(key)
    names = (point.name or key, point.ptid) if point else (key,)
    return any(name and name.casefold() in ZONE_K for name in names)


def is_inside(points: Points, key: str) -> bool:
    return _is_zone_k(points, key) or _is_zone_k(points, points.zone_of(key) or key)
