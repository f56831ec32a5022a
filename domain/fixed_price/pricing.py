"""Filling in a Historic price's worksheet from the ledger's history (19.2.1.2). A missing input is never guessed."""

from datetime import date
from decimal import Decimal

from domain.auctions.auction import Auction
from domain.auctions.state import Auctions
from domain.core.api import DAY, RULEBOOK, ZERO, Books, Refused, Term, month_of, require
from domain.core.calendar import add_months, capability_period, month_term, spell_days
from domain.fixed_price import worksheets
from domain.fixed_price.awards import Award
from domain.fixed_price.events import FixedPriceAwarded, FixedPriceCorrected
from domain.fixed_price.periods import quarter_of
from domain.fixed_price.round_prices import (
    Path,
    completed_auctions,
    round_prices,
    rounds_selling,
    stage_one_rounds,
    with_current_rounds,
)
from domain.fixed_price.state import Deflator
from domain.fixed_price.zone_k import closed_zone_k
from domain.network.state import Points
from domain.settlement.congestion import Congestion

AUCTION_COUNT = 4
CONGESTION_MONTHS = 24


def historic_quote(books: Books, published_price: Decimal | None, path: Path, day: date) -> worksheets.Quote:
    if published_price is not None:
        return worksheets.Quote(published_price)
    return worksheets.Quote.of(historic_worksheet(books, path, day))


def quote_of(books: Books, award: Award) -> worksheets.Quote:
    priced: FixedPriceAwarded | FixedPriceCorrected = books.record(award.priced_by).event
    return worksheets.Quote(award.price, priced.worksheet)


def historic_worksheet(books: Books, path: Path, day: date) -> worksheets.HistoricWorksheet:
    poi, pow = map(books[Points].current, path)
    inputs = _Inputs(books, (poi, pow))
    previous = _previous_auctions(books, day)
    barred_in = [each.name for each in previous.values() if each and closed_zone_k(books, each, (poi, pow))]
    current_period = capability_period(day).start
    worksheet = worksheets.HistoricWorksheet(
        priced_on=day,
        auctions=() if barred_in else inputs.auctions(previous),
        zone_k_barred_in=tuple(barred_in),
        months=inputs.months(Term(add_months(current_period, -CONGESTION_MONTHS), current_period - DAY)),
        deflator=inputs.index(add_months(current_period, -6)),
        edition=RULEBOOK,
    )
    inputs.require_complete()
    return worksheet


def _previous_auctions(books: Books, day: date) -> dict[date, Auction | None]:
    """Give the Centralized auction of each of four consecutive Capability Periods, or None if it is not recorded."""
    completed = completed_auctions(books, day, stage_one_rounds)
    latest_period = max([capability_period(day).start, *completed])
    periods = [add_months(latest_period, -6 * back) for back in reversed(range(AUCTION_COUNT))]
    return {period: completed.get(period) for period in periods}


class _Inputs:
    """This gathers a worksheet's inputs, and everything that is missing, so that one refusal names it all."""

    def __init__(self, books: Books, path: Path) -> None:
        self.books = books
        self.path = path
        self.problems: list[str] = []
        self.missing_quarters: set[date] = set()

    def index(self, day: date) -> worksheets.Index:
        deflator = self.books[Deflator]
        quarter = deflator.quarter_for(day)
        if quarter not in deflator.values:
            self.missing_quarters.add(quarter)
        elif quarter < quarter_of(day):
            self.books.notes.append(f"the deflator ends with the quarter of {quarter}, which stands in for later ones")
        return worksheets.Index(quarter=quarter, value=deflator.values.get(quarter, ZERO))

    def auctions(self, by_period: dict[date, Auction | None]) -> tuple[worksheets.AuctionPrices, ...]:
        found = []
        for period, auction in by_period.items():
            try:
                found.append(self._auction(period, auction))
            except Refused as refusal:
                self.problems += refusal.problems
        return tuple(found)

    def _auction(self, period: date, auction: Auction | None) -> worksheets.AuctionPrices:
        if auction is None:
            raise Refused(f"no completed Centralized auction is recorded for the Capability Period from {period}")
        plans = rounds_selling(auction, 1)
        require(plans, f"auction {auction.name} has no one-year rounds for all hours")
        rounds = round_prices(self.books, auction, plans, self.path)
        if not all(plan.percent for plan in plans):
            names = ", ".join(plan.round for plan in plans)
            self.books.notes.append(f"check that {auction.name} had no one-year rounds but those imported: {names}")
        return worksheets.AuctionPrices(auction=auction.name, rounds=rounds, deflator=self.index(auction.term.start))

    def months(self, term: Term) -> tuple[worksheets.MonthCongestion, ...]:
        found = []
        missing_days: dict[str, list[date]] = {point: [] for point in self.path}
        for month in term.months():
            congestion = Congestion(self.books, month)
            on_path = congestion.on_path(*self.path, month)
            found.append(
                worksheets.MonthCongestion(
                    month=month_of(month.start),
                    hours=on_path.priced_hours,
                    total=on_path.per_mw,
                    deflator=self.index(month.end),
                )
            )
            for point in self.path:
                missing_days[point] += congestion.missing_days(point, month)
        for point, days in missing_days.items():
            if days:
                name = self.books[Points].name(point)
                self.problems.append(f"Day-Ahead prices are missing on {spell_days(days)} at {name}")
        return tuple(found)

    def require_complete(self) -> None:
        if self.missing_quarters:
            quarters = ", ".join(map(str, sorted(self.missing_quarters)))
            self.problems.append(f"the PCE deflator is missing for the quarters from {quarters} (import deflator)")
        if self.problems:
            heading = "the price cannot be computed (19.2.1.2); record these, or give `price`:"
            raise Refused(heading, *self.problems, code="missing_data")


def refreshed(books: Books, worksheet: worksheets.Worksheet, path: Path) -> worksheets.Worksheet:
    """Give the worksheet on today's record of its rounds and Day-Ahead prices. It keeps the deflator that it had."""
    if isinstance(worksheet, worksheets.RoundsWorksheet):
        return with_current_rounds(books, worksheet, path)
    poi, pow = map(books[Points].current, path)
    auctions = []
    for each in worksheet.auctions:
        auction = books[Auctions].named(each.auction)
        plans = [plan for plan in rounds_selling(auction, 1) if auction.rounds[plan.round].result]
        auctions.append(each.model_copy(update={"rounds": round_prices(books, auction, plans, path)}))
    months = []
    for month in worksheet.months:
        term = month_term(month.month)
        total = Congestion(books, term).on_path(poi, pow, term).per_mw
        months.append(month.model_copy(update={"total": total}))
    return worksheet.model_copy(update={"auctions": tuple(auctions), "months": tuple(months)})
