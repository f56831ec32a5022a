"""The three formulas for a Fixed Price, worked out from the rounds, the congestion and the deflator."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.verifier.arithmetic import ZERO, cents
from ledger.verifier.books.auctions import Auction, Auctions
from ledger.verifier.books.points import Points
from ledger.verifier.books.prices import Prices
from ledger.verifier.calendar import (
    DAY,
    Term,
    add_months,
    capability_period,
    hours_of,
    month_of,
    month_term,
    years_from,
)
from ledger.verifier.capacity.books import horizon
from ledger.verifier.editions import LATEST_EDITION
from ledger.verifier.events import Event, Part
from ledger.verifier.fixed_price.zone_k import closed_zone_k
from ledger.verifier.state import Book, State

Path = tuple[str, str]


class Deflator(Book):
    follows = ("DeflatorRecorded",)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.values: dict[date, Decimal] = {}
        """By the first day of each quarter, as most recently published."""

    def see(self, event: Event) -> None:
        self.values |= {date.fromisoformat(day): value for day, value in event.values.items()}


class RoundPrice(NamedTuple):
    round: str
    result: int
    percent: Decimal
    price: Decimal


class Index(NamedTuple):
    quarter: date
    value: Decimal


class FromRounds(NamedTuple):
    """An extension's price (19.2.1.4), or with one round, a Non-Historic one (19.2.2.3.1)."""

    auction: str
    rounds: list[RoundPrice]
    years: int

    def rounds_by_auction(self) -> list[tuple[str, list[RoundPrice]]]:
        return [(self.auction, self.rounds)]

    @property
    def price(self) -> Decimal:
        total_percent = sum(each.percent for each in self.rounds)
        weighted = sum((each.price * each.percent for each in self.rounds), ZERO) / total_percent
        return cents(max(weighted, ZERO)) / self.years


class FromHistory(NamedTuple):
    """The mean of four auctions' prices and of two years' congestion, each adjusted for inflation (19.2.1.2)."""

    priced_on: date
    auctions: list[tuple[str, list[RoundPrice], Index]]
    zone_k_barred_in: list[str]
    months: list[tuple[str, int, Decimal, Index]]
    deflator: Index
    edition: int

    def rounds_by_auction(self) -> list[tuple[str, list[RoundPrice]]]:
        return [(auction, rounds) for auction, rounds, _ in self.auctions]

    @property
    def price(self) -> Decimal:
        congestion = sum((total * self.deflator.value / index.value for _, _, total, index in self.months), ZERO) / 2
        if not self.auctions:
            return cents(max(congestion, ZERO))
        latest = self.auctions[-1][2].value
        adjusted = [
            sum((each.price for each in rounds), ZERO) / len(rounds) * latest / index.value
            for _, rounds, index in self.auctions
        ]
        return cents(max((sum(adjusted, ZERO) / len(adjusted) + congestion) / 2, ZERO))


Worksheet = FromRounds | FromHistory


def recorded(event: Event) -> Worksheet | None:
    """The event's own worksheet. It has none if its price was taken as published."""

    def rounds(part: Part) -> list[RoundPrice]:
        return [RoundPrice(each.round, each.result, each.percent, each.price) for each in part.rounds]

    def index(part: Part) -> Index:
        return Index(part.deflator.quarter, part.deflator.value)

    sheet = event.worksheet
    if sheet is None or not sheet.has("priced_on"):
        return sheet and FromRounds(sheet.auction, rounds(sheet), sheet.years or 1)
    auctions = [(each.auction, rounds(each), index(each)) for each in sheet.auctions]
    months = [(each.month, each.hours, each.total, index(each)) for each in sheet.months]
    return FromHistory(sheet.priced_on, auctions, list(sheet.zone_k_barred_in), months, index(sheet), sheet.edition)


def historic(state: State, path: Path, day: date, priced: Event) -> FromHistory:
    """As of the day, on what was recorded before the event that is priced."""
    deflator, edition = state[Deflator].values, max(state.edition, min(priced.worksheet.edition, LATEST_EDITION))

    def index(on: date) -> Index:
        """That of the day's quarter, or the latest one recorded if that is earlier."""
        quarter = min(date(on.year, (on.month - 1) // 3 * 3 + 1, 1), max(deflator))
        return Index(quarter, deflator[quarter])

    current, held = capability_period(day).start, _completed(state, day)
    periods = [add_months(max([current, *held]), -months) for months in (18, 12, 6, 0)]
    barred = [
        auction.opened.auction
        for auction in filter(None, map(held.get, periods))
        if closed_zone_k(state[Points], auction, selling(auction, 1), path, edition)
    ]
    auctions = [
        (auction.opened.auction, _prices(state, auction, selling(auction, 1), path), index(horizon(auction).start))
        for auction in ([] if barred else [held[each] for each in periods])
    ]
    months = [
        (
            month_of(month.start),
            sum(map(len, map(hours_of, month.days()))),
            _total(state, path, month),
            index(month.end),
        )
        for month in Term(add_months(current, -24), current - DAY).months()
    ]
    return FromHistory(day, auctions, barred, months, index(add_months(current, -6)), edition)


def extension(state: State, path: Path, day: date) -> FromRounds:
    held = _completed(state, day, one_year_rounds=True)
    if max(held, default=date.min) < capability_period(day).start:
        raise LookupError(f"the latest one-year rounds before {day} are not recorded")
    auction = held[max(held)]
    return FromRounds(auction.opened.auction, _prices(state, auction, selling(auction, 1), path), 1)


def non_historic(state: State, auction: Auction, path: Path, years: int) -> FromRounds:
    return FromRounds(auction.opened.auction, _prices(state, auction, selling(auction, years)[:1], path), years)


def refreshed(state: State, sheet: Worksheet, path: Path) -> Worksheet:
    """The same auctions, months and deflators, with the round prices and the congestion as they stand now."""
    if isinstance(sheet, FromHistory):
        auctions = []
        for name, _, index in sheet.auctions:
            auction = state[Auctions].by_name[name]
            plans = [plan for plan in selling(auction, 1) if auction.rounds[plan.round].results]
            auctions.append((name, _prices(state, auction, plans, path), index))
        months = [(name, hours, _total(state, path, month_term(name)), index) for name, hours, _, index in sheet.months]
        return sheet._replace(auctions=auctions, months=months)
    auction = state[Auctions].by_name[sheet.auction]
    plans = [auction.rounds[each.round].plan for each in sheet.rounds]
    return sheet._replace(rounds=_prices(state, auction, plans, path))


def selling(auction: Auction, years: int) -> list[Part]:
    """The Stage 1 rounds of a sub-auction. One that starts later than the auction's others never counts."""
    term = years_from(horizon(auction).start, years)
    return [plan for plan in auction.plans if (plan.stage, plan.hours, plan.term) == (1, "all", term)]


def _prices(state: State, auction: Auction, plans: Sequence[Part], path: Path) -> list[RoundPrice]:
    results = [(plan, auction.rounds[plan.round].results[-1]) for plan in plans]
    return [
        RoundPrice(plan.round, result.position, plan.percent or ZERO, state[Auctions].path_price(result, *path))
        for plan, result in results
    ]


def _total(state: State, path: Path, month: Term) -> Decimal:
    if (total := state[Prices].congestion(*path, month)) is None:
        raise LookupError(f"a Day-Ahead price of {month_of(month.start)} is missing")
    return total


def _completed(state: State, day: date, one_year_rounds: bool = False) -> dict[date, Auction]:
    """The Centralized auctions held by a day, by the first day of the Capability Period that each sold."""
    held = {}
    for auction in state[Auctions].by_name.values():
        plans = selling(auction, 1) if one_year_rounds else [plan for plan in auction.plans if plan.stage == 1]
        results = [auction.rounds[plan.round].results for plan in plans]
        if auction.opened.kind == "centralized" and results and all(results):
            last = max((each[0] for each in results), key=lambda result: result.position)
            # An auction whose TCCs are in effect is past, even if it was recorded with a later time.
            if min(last.today, horizon(auction).start) <= day:
                held[capability_period(horizon(auction).start).start] = auction
    return held
