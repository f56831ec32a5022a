"""Filling in a price worksheet from the ledger's own history. A missing input is named, never guessed."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from domain.auctions.events import RoundPlan
from domain.auctions.priced_rounds import priced_round
from domain.auctions.state import Auction, Auctions
from domain.core.books import Books
from domain.core.calendar import DAY, Term, add_months, capability_period, month_of, spell_days
from domain.core.errors import Refused, require
from domain.core.money import ZERO
from domain.fixed_price.deflator import Deflator, quarter_of
from domain.fixed_price.worksheets import (
    AuctionPrices,
    HistoricWorksheet,
    Index,
    MonthCongestion,
    RoundPrice,
    RoundsWorksheet,
    Worksheet,
)
from domain.network.state import Points
from domain.settlement.congestion import Congestion

Path = tuple[str, str]

# The name and PTID in NYISO's price files, and the tariff's own names.
ZONE_K = {"longil", "61762", "k", "zone k", "long island"}


def years_from(start: date, years: int) -> Term:
    return Term(start, add_months(start, 12 * years) - DAY)


def rounds_selling(auction: Auction, years: int) -> list[RoundPlan]:
    """The Stage 1 rounds of a sub-auction. One that starts later than the auction's others never counts."""
    return [
        plan
        for plan in auction.opened.rounds
        if (plan.stage, plan.hours, plan.term) == (1, "all", years_from(plan.start, years))
        and not auction.starts_later(plan)
    ]


def first_day(auction: Auction) -> date:
    return min(plan.start for plan in auction.opened.rounds)


def _had_cleared(books: Books, auction: Auction, plans: Sequence[RoundPlan], day: date) -> bool:
    """An auction whose TCCs are in effect is past, even if it was recorded with a later time."""
    results = [auction.rounds[plan.round].first_result or 0 for plan in plans]
    return bool(results) and all(results) and (first_day(auction) <= day or books.record(max(results)).at.date() <= day)


def _held_by_period(books: Books, day: date, one_year_only: bool = False) -> dict[date, Auction]:
    """The Centralized auctions completed by a day, by the first day of the Capability Period that each sold."""
    held = {}
    for auction in books[Auctions].by_name.values():
        plans = rounds_selling(auction, 1) if one_year_only else [p for p in auction.opened.rounds if p.stage == 1]
        if auction.opened.kind == "centralized" and _had_cleared(books, auction, plans, day):
            held[capability_period(first_day(auction)).start] = auction
    return held


def round_prices(books: Books, auction: Auction, plans: Iterable[RoundPlan], path: Path) -> Iterator[RoundPrice]:
    for plan in plans:
        priced = priced_round(books, auction, plan.round)
        try:
            price = priced.path_price(*path)
        except Refused as refusal:
            raise Refused(f"in auction {auction.name}, {refusal}") from None
        yield RoundPrice(round=plan.round, result=priced.position, percent=plan.percent or ZERO, price=price)


def historic_worksheet(books: Books, path: Path, day: date) -> HistoricWorksheet:
    points = books[Points]
    path = points.current(path[0]), points.current(path[1])
    current, held = capability_period(day).start, _held_by_period(books, day)
    periods = [add_months(max([current, *held]), -6 * back) for back in (3, 2, 1, 0)]
    barred = tuple(held[each].name for each in periods if each in held and _bars_zone_k(points, held[each], path))
    inputs = _Inputs(books, path)
    auctions = () if barred else tuple(found for each in periods if (found := inputs.auction(each, held.get(each))))
    months = inputs.months(Term(add_months(current, -24), current - DAY))
    deflator = inputs.index(add_months(current, -6))
    inputs.require_complete()
    return HistoricWorksheet(
        priced_on=day, auctions=auctions, zone_k_barred_in=barred, months=months, deflator=deflator
    )


class _Inputs:
    """Gathers everything that is missing, so that one refusal names it all."""

    def __init__(self, books: Books, path: Path) -> None:
        self.books, self.path = books, path
        self.problems: list[str] = []
        self.missing_quarters: set[date] = set()

    def index(self, day: date) -> Index:
        deflator = self.books[Deflator]
        quarter = deflator.quarter_for(day)
        if quarter not in deflator.values:
            self.missing_quarters.add(quarter)
        elif quarter < quarter_of(day):
            self.books.notes.append(f"the deflator ends with the quarter of {quarter}, which stands in for later ones")
        return Index(quarter=quarter, value=deflator.values.get(quarter, ZERO))

    def auction(self, period: date, auction: Auction | None) -> AuctionPrices | None:
        try:
            if auction is None:
                raise Refused(f"no completed Centralized auction is recorded for the Capability Period from {period}")
            plans = rounds_selling(auction, 1)
            require(plans, f"auction {auction.name} has no one-year rounds for all hours")
            rounds = tuple(round_prices(self.books, auction, plans, self.path))
        except Refused as refusal:
            self.problems += refusal.problems
            return None
        if not all(plan.percent for plan in plans):
            names = ", ".join(plan.round for plan in plans)
            self.books.notes.append(f"check that {auction.name} had no one-year rounds but those imported: {names}")
        return AuctionPrices(auction=auction.name, rounds=rounds, deflator=self.index(first_day(auction)))

    def months(self, term: Term) -> tuple[MonthCongestion, ...]:
        found = []
        missing: dict[str, list[date]] = {point: [] for point in self.path}
        for month in term.months():
            congestion = Congestion(self.books, month)
            total, hours, _ = congestion.on_path(*self.path, month)
            found.append(
                MonthCongestion(month=month_of(month.start), hours=hours, total=total, deflator=self.index(month.end))
            )
            for point, days in missing.items():
                days += congestion.missing_days(point, month)
        for point, days in missing.items():
            if days:
                name = self.books[Points].name(point)
                self.problems.append(f"Day-Ahead prices are missing on {spell_days(days)} at {name}")
        return tuple(found)

    def require_complete(self) -> None:
        if self.missing_quarters:
            quarters = ", ".join(map(str, sorted(self.missing_quarters)))
            self.problems.append(f"the PCE deflator is missing for the quarters from {quarters} (import deflator)")
        if self.problems:
            raise Refused("the price cannot be computed (19.2.1.2); record these, or give `price`:", *self.problems)


def _bars_zone_k(points: Points, auction: Auction, path: Path) -> bool:
    """The POW is in Zone K, and the auction prohibited a path across the zone's border to it or to the zone."""

    def is_zone(point: str) -> bool:
        return bool({points.name(point).casefold(), points.by_key[point].ptid} & ZONE_K)

    def inside(point: str) -> bool:
        zone = points.zone_of(point) or point
        return is_zone(point) or (is_zone(zone) if zone in points.by_key else zone.casefold() in ZONE_K)

    pairs = [(points.current(poi), points.current(pow)) for poi, pow in auction.opened.prohibited]
    ends = [end for pair in pairs for end, other in (pair, pair[::-1]) if inside(end) and not inside(other)]
    return inside(path[1]) and any(end == path[1] or is_zone(end) for end in ends)


def extension_worksheet(books: Books, path: Path, day: date) -> RoundsWorksheet:
    """From the most recently completed one-year rounds (19.2.1.4)."""
    current, held = capability_period(day).start, _held_by_period(books, day, one_year_only=True)
    require(
        max(held, default=date.min) >= current,
        f"the price cannot be computed (19.2.1.4): no completed one-year rounds of a Centralized auction are recorded "
        f"for the Capability Period from {current}; record them, or give `price`",
    )
    auction = held[max(held)]
    plans = rounds_selling(auction, 1)
    require(
        all(plan.percent for plan in plans),
        f"the price cannot be computed (19.2.1.4): the rounds of {auction.name} were imported without their percents "
        "of capacity; give `price`",
    )
    return RoundsWorksheet(auction=auction.name, rounds=tuple(round_prices(books, auction, plans, path)))


def pricing_round(auction: Auction, years: int) -> RoundPlan:
    plans = rounds_selling(auction, years)
    require(plans, f"auction {auction.name} has no {years}-year round to take the price from (19.2.2.3.1)")
    return plans[0]


def first_round_worksheet(books: Books, auction: Auction, path: Path, years: int) -> RoundsWorksheet:
    """From the first round that sold the same term (19.2.2.3.1)."""
    rounds = round_prices(books, auction, [pricing_round(auction, years)], path)
    return RoundsWorksheet(auction=auction.name, rounds=tuple(rounds), years=years)


def refreshed(books: Books, worksheet: Worksheet, path: Path) -> Worksheet:
    """The same worksheet, on the inputs as they stand now."""
    if isinstance(worksheet, HistoricWorksheet):
        return historic_worksheet(books, path, worksheet.priced_on)
    auction = books[Auctions].named(worksheet.auction)
    plans = [auction.round(each.round).plan for each in worksheet.rounds]
    return worksheet.model_copy(update={"rounds": tuple(round_prices(books, auction, plans, path))})
