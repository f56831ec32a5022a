"""The prices that come from auction rounds: extensions (19.2.1.4), and Non-Historic TCCs (19.2.2.3.1)."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import partial

from domain.auctions.auction import Auction
from domain.auctions.events import RoundPlan
from domain.auctions.priced_rounds import priced_round
from domain.auctions.state import Auctions
from domain.core.api import ZERO, Books, Refused, require, years_from
from domain.core.calendar import capability_period
from domain.fixed_price.worksheets import RoundPrice, RoundsWorksheet
from domain.network.state import Points

Path = tuple[str, str]


def extension_worksheet(books: Books, path: Path, day: date) -> RoundsWorksheet:
    """An extension is priced on the most recently completed one-year rounds (19.2.1.4)."""
    current_period = capability_period(day).start
    completed = completed_auctions(books, day, partial(rounds_selling, years=1))
    require(
        max(completed, default=date.min) >= current_period,
        f"the price cannot be computed (19.2.1.4): no completed one-year rounds of a Centralized auction are recorded "
        f"for the Capability Period from {current_period}; record them, or give `price`",
        "missing_data",
    )
    auction = completed[max(completed)]
    plans = rounds_selling(auction, 1)
    require(
        all(plan.percent for plan in plans),
        f"the price cannot be computed (19.2.1.4): the rounds of {auction.name} were imported without their percents "
        "of capacity; give `price`",
        "missing_data",
    )
    return RoundsWorksheet(auction=auction.name, rounds=round_prices(books, auction, plans, path))


def first_round_worksheet(books: Books, auction: Auction, path: Path, years: int) -> RoundsWorksheet:
    """Non-Historic TCCs are priced on the first round that sold the same term (19.2.2.3.1)."""
    rounds = round_prices(books, auction, [pricing_round(auction, years)], path)
    return RoundsWorksheet(auction=auction.name, rounds=rounds, years=years)


def with_current_rounds(books: Books, worksheet: RoundsWorksheet, path: Path) -> RoundsWorksheet:
    auction = books[Auctions].named(worksheet.auction)
    plans = [auction.round(each.round).plan for each in worksheet.rounds]
    rounds = round_prices(books, auction, plans, path)
    return RoundsWorksheet(auction=auction.name, rounds=rounds, years=worksheet.years)


def pricing_round(auction: Auction, years: int) -> RoundPlan:
    plans = rounds_selling(auction, years)
    problem = f"auction {auction.name} has no {years}-year round to take the price from (19.2.2.3.1)"
    require(plans, problem, "missing_data")
    return plans[0]


def rounds_selling(auction: Auction, years: int) -> list[RoundPlan]:
    """Give the Stage 1 rounds of a sub-auction. One that starts later than the auction's others never counts."""
    of_that_term = [plan for plan in stage_one_rounds(auction) if plan.term == years_from(plan.start, years)]
    return [plan for plan in of_that_term if plan.hours == "all" and not auction.starts_later(plan)]


def stage_one_rounds(auction: Auction) -> list[RoundPlan]:
    return [plan for plan in auction.opened.rounds if plan.stage == 1]


def completed_auctions(books: Books, day: date, rounds_of: Callable[[Auction], list[RoundPlan]]) -> dict[date, Auction]:
    """Give the Centralized auctions that had cleared those rounds by a day, by the Capability Period that each sold."""
    return {
        capability_period(auction.term.start).start: auction
        for auction in books[Auctions].by_name.values()
        if auction.opened.kind == "centralized" and _had_cleared(books, auction, rounds_of(auction), day)
    }


def _had_cleared(books: Books, auction: Auction, plans: Sequence[RoundPlan], day: date) -> bool:
    results = [auction.rounds[plan.round].first_result or 0 for plan in plans]
    if not results or not all(results):
        return False
    # An auction whose TCCs are in effect is past, even if it was recorded with a later time.
    return auction.term.start <= day or books.record(max(results)).at.date() <= day


def round_prices(books: Books, auction: Auction, plans: Iterable[RoundPlan], path: Path) -> tuple[RoundPrice, ...]:
    prices = []
    for plan in plans:
        priced = priced_round(books, auction, plan.round)
        try:
            price = priced.path_price(*path)
        except Refused as refusal:
            raise refusal.prefixed(f"in auction {auction.name}, ") from None
        prices.append(RoundPrice(round=plan.round, result=priced.position, percent=plan.percent or ZERO, price=price))
    return tuple(prices)


def prohibited_paths(points: Points, auction: Auction) -> set[Path]:
    return {points.current_path(poi, pow) for poi, pow in auction.opened.prohibited}
