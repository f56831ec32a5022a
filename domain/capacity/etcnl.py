"""Converting ETCNL into six-month ETCNL TCCs, up to the Capacity Reservation Cap (2009 edition, 5.0)."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.auction import Auction
from domain.capacity.actions import ConvertEtcnl
from domain.capacity.conversions import cap_percent, require_first_notice, require_within_limit, six_months
from domain.capacity.events import CapacityReduced, EtcnlConverted
from domain.capacity.reduction import require_reduced
from domain.capacity.steps import auction_to_prepare, in_force
from domain.core.api import RULEBOOK, ZERO, Books, Event, Message, Movement, Record, Refused, decides, require, tidy
from domain.core.errors import did_you_mean
from domain.holdings.lots import least, lots, with_current_points
from domain.network.state import Points

SECTION = "2009 edition, 5.1 and 5.2"


def convertible_etcnl_mw(etcnl_mw: Decimal, cap_percent: Decimal) -> Decimal:
    """An owner may convert the cap's percent of its ETCNL, rounded down to whole TCCs (2009 edition, 5.2)."""
    return tidy(etcnl_mw * cap_percent // 100)


class Pool(NamedTuple):
    """A pool is the sets that share one cap. Each has its least MW over the six months, before any conversion."""

    sets: list[Movement]
    cap_percent: Decimal
    conversions: list[Record[EtcnlConverted]]

    @property
    def limit_mw(self) -> Decimal:
        return convertible_etcnl_mw(sum((each.mw for each in self.sets), ZERO), self.cap_percent)

    def notices(self, tcc: str) -> list[Record[EtcnlConverted]]:
        return [each for each in self.conversions if each.event.source == tcc]


@decides(ConvertEtcnl)
def convert_etcnl(action: ConvertEtcnl, books: Books, correction: str | None = None) -> Iterator[Event]:
    auction = auction_to_prepare(action, books, SECTION, correction)
    require_reduced(books, auction, "2009 edition, 5.4")
    reductions = in_force(books, CapacityReduced, auction.name)
    require(len(reductions) < 2, "ETCNL is converted before the second reduction (2009 edition, 3.0)", "too_late")

    pool, whole = _named_set(action, books, auction)
    names = " and ".join(each.tcc for each in pool.sets)
    cap = f"the Capacity Reservation Cap, {pool.cap_percent}% of {names},"
    require_within_limit(action.mw, pool.conversions, pool.limit_mw, cap, SECTION)
    require_first_notice(pool.notices(action.tcc), "2009 edition, 5.5")
    problem = f"{action.tcc} has only {whole.mw} MW throughout {whole.term} ({SECTION})"
    require(action.mw <= whole.mw, problem, "insufficient_mw")

    given_up = whole._replace(mw=tidy(action.mw))
    lot = given_up._replace(tcc=f"{auction.name}/etcnl/{action.tcc}", kind="etcnl_tcc")
    yield EtcnlConverted.based_on(
        lot,
        auction=auction.name,
        participant=lot.owner,
        limit_mw=pool.limit_mw,
        source=action.tcc,
        pool={each.tcc: each.mw for each in pool.sets},
        cap_percent=pool.cap_percent,
        reason=correction,
        edition=RULEBOOK,
        movements=(given_up.reversed(), lot),
    )


def pools(books: Books, auction: Auction) -> Iterator[Pool]:
    """An owner's sets with one POW, from different POIs in one Load Zone, are pooled (2009 edition, 5.2)."""
    conversions = in_force(books, EtcnlConverted, auction.name)
    alike: defaultdict[tuple[str, str, str], list[Movement]] = defaultdict(list)
    for whole in _sets_before_conversion(books, auction, conversions):
        zone = books[Points].zone_of(whole.poi) or whole.poi
        alike[whole.owner, zone, whole.pow].append(whole)
    for sets in alike.values():
        from_several_pois = len({each.poi for each in sets}) > 1
        groups = [sets] if from_several_pois else [[each] for each in sets]
        for group in groups:
            names = {each.tcc for each in group}
            yield Pool(group, cap_percent(auction), [each for each in conversions if each.event.source in names])


def _sets_before_conversion(
    books: Books, auction: Auction, conversions: list[Record[EtcnlConverted]]
) -> Iterator[Movement]:
    term = six_months(auction)
    by_set: defaultdict[str, list[Movement]] = defaultdict(list)
    for lot in lots(books, during=term, kinds=("etcnl",)):
        by_set[lot.tcc].append(lot)
    for conversion in conversions:
        given_up = with_current_points(books[Points], conversion.event.given_up)
        by_set[given_up.tcc].append(given_up)
    for _, held in sorted(by_set.items()):
        least_mw, _ = least(held, term)
        yield held[0]._replace(start=term.start, end=term.end, hours="all", mw=least_mw)


def _named_set(action: ConvertEtcnl, books: Books, auction: Auction) -> tuple[Pool, Movement]:
    by_name = {
        each.tcc: (pool, each)
        for pool in pools(books, auction)
        for each in pool.sets
        if action.holder in (None, each.owner)
    }
    if action.tcc not in by_name:
        whose = f"{action.holder} has" if action.holder else "there is"
        problem = f"{whose} no set of ETCNL named {action.tcc!r} from {six_months(auction)} ({SECTION})"
        raise Refused(Message(problem, did_you_mean(action.tcc, by_name)), code="unknown_name")
    return by_name[action.tcc]
