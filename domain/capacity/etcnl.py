"""Converting ETCNL into six-month ETCNL TCCs, up to the Capacity Reservation Cap (2009 edition, 5.0)."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Literal, NamedTuple

from domain.auctions.state import Auction
from domain.capacity.conversions import Convert, Converted, cap_percent, six_months
from domain.capacity.fitting import Fitter
from domain.capacity.reduction import CapacityReduced, require_reduced
from domain.capacity.steps import Step, in_force
from domain.core.books import Books
from domain.core.errors import Refused, did_you_mean, require
from domain.core.events import Movement, Record
from domain.core.explain import Line
from domain.core.money import ZERO, tidy
from domain.core.values import Name
from domain.holdings.lots import least, lots, with_current_points
from domain.network.state import Points


class EtcnlConverted(Converted):
    source: str
    pool: dict[str, Decimal]
    """The MW of each set that shares the cap."""
    cap_percent: Decimal

    def summary(self) -> str:
        return self.terms("ETCNL")

    def request(self) -> "ConvertEtcnl":
        return ConvertEtcnl.model_construct(auction=self.auction, tcc=self.source, holder=self.participant, mw=self.mw)

    def arithmetic(self) -> Iterator[Line]:
        sets = " + ".join(f"{mw} MW of {tcc}" for tcc, mw in self.pool.items())
        yield f"The cap is {self.cap_percent}% of ({sets}), rounded down: {self.limit_mw} MW"
        yield f"{self.mw} MW leave {self.source} from {self.start} to {self.end}, so no round pays for them"


class Pool(NamedTuple):
    """Sets that share one cap. Each has its least MW over the six months, before any conversion."""

    sets: list[Movement]
    cap_percent: Decimal
    conversions: list[Record[EtcnlConverted]]

    @property
    def limit_mw(self) -> Decimal:
        return tidy(sum((each.mw for each in self.sets), ZERO) * self.cap_percent // 100)

    def notices(self, tcc: str) -> list[Record[EtcnlConverted]]:
        return [each for each in self.conversions if each.event.source == tcc]


def pools(books: Books, auction: Auction) -> Iterator[Pool]:
    """An owner's sets with one POW, from different POIs in one Load Zone, are pooled (5.2)."""
    term, points = six_months(auction), books[Points]
    conversions = in_force(books, EtcnlConverted, auction.name)
    by_set: defaultdict[str, list[Movement]] = defaultdict(list)
    taken = (with_current_points(points, each.event.movements[0].reversed()) for each in conversions)
    for lot in [*lots(books, during=term, kinds=("etcnl",)), *taken]:
        by_set[lot.tcc].append(lot)
    alike: defaultdict[tuple[str, str, str], list[Movement]] = defaultdict(list)
    for _, held in sorted(by_set.items()):
        whole = held[0]._replace(start=term.start, end=term.end, hours="all", mw=least(held, term)[0])
        alike[whole.owner, points.zone_of(whole.poi) or whole.poi, whole.pow].append(whole)
    for sets in alike.values():
        for pooled in [sets] if len({each.poi for each in sets}) > 1 else [[each] for each in sets]:
            names = {each.tcc for each in pooled}
            yield Pool(pooled, cap_percent(auction), [each for each in conversions if each.event.source in names])


class ConvertEtcnl(Convert):
    """Convert whole MW of a set of ETCNL into a six-month TCC. If `holder` is given, it must be that owner's set."""

    rule = "2009 edition, 5.1 and 5.2"
    party_field = "holder"

    action: Literal["convert_etcnl"] = "convert_etcnl"
    tcc: Name
    holder: Name | None = None

    def outcome(self, books: Books, auction: Auction, fitter: Fitter) -> Step:
        require_reduced(books, auction, "2009 edition, 5.4")
        require(
            len(in_force(books, CapacityReduced, auction.name)) < 2,
            "ETCNL is converted before the second reduction (2009 edition, 3.0)",
        )
        sets = ((pool, each) for pool in pools(books, auction) for each in pool.sets)
        found = {each.tcc: (pool, each) for pool, each in sets if self.holder in (None, each.owner)}
        if self.tcc not in found:
            term, hint = six_months(auction), did_you_mean(self.tcc, found)
            whose = f"{self.holder} has" if self.holder else "there is"
            raise Refused(f"{whose} no set of ETCNL named {self.tcc!r} from {term} ({self.rule}){hint}")
        pool, whole = found[self.tcc]
        names = " and ".join(each.tcc for each in pool.sets)
        cap = f"the Capacity Reservation Cap, {pool.cap_percent}% of {names},"
        self.require_within(pool.limit_mw, pool.conversions, cap)
        self.require_first_notice(pool.notices(self.tcc), "2009 edition, 5.5")
        require(self.mw <= whole.mw, f"{self.tcc} has only {whole.mw} MW throughout {whole.term} ({self.rule})")
        given_up = whole._replace(mw=tidy(self.mw))
        lot = given_up._replace(tcc=f"{auction.name}/etcnl/{self.tcc}", kind="etcnl_tcc")
        return EtcnlConverted(
            **self.fields(lot, pool.limit_mw),
            source=self.tcc,
            pool={each.tcc: each.mw for each in pool.sets},
            cap_percent=pool.cap_percent,
            movements=(given_up.reversed(), lot),
        )
