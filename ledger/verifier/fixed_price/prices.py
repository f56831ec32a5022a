"""The three formulas for a Fixed Price, worked out from the rounds, the congestion and the deflator."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from ledger.format import events
from ledger.format.events import DeflatorValue, HistoricWorksheet, RoundPlan, RoundPriceUsed, RoundsWorksheet
from ledger.verifier.auctions.books import Auction, Auctions
from ledger.verifier.capacity.books import first_months, horizon
from ledger.verifier.core.calendar import add_months, capability_period, hours_of, month_of, month_term
from ledger.verifier.core.checking import Book, Inconsistent, State, amended, given, todays_rulebook
from ledger.verifier.core.quantities import DAY, ZERO, Term, cents
from ledger.verifier.fixed_price.zone_k import closed_zone_k
from ledger.verifier.network.points import Points
from ledger.verifier.network.spare_capacity import Path
from ledger.verifier.settlement.prices import Prices

Priced = events.FixedPriceAwarded | events.FixedPriceCorrected | events.ExtensionTerms
Worksheet = RoundsWorksheet | HistoricWorksheet


class Deflator(Book):
    values: dict[date, Decimal] = {}
    """By the first day of each quarter, as most recently published."""

    def see(self, event: events.DeflatorRecorded) -> None:
        self.values |= event.values

    def on(self, day: date) -> DeflatorValue:
        """That of the day's quarter, or the latest one recorded if that is earlier."""
        quarter = min(date(day.year, (day.month - 1) // 3 * 3 + 1, 1), max(self.values, default=date.max))
        return DeflatorValue(quarter=quarter, value=given(self.values.get(quarter), f"the deflator for {quarter}"))


def price_of(sheet: Worksheet) -> Decimal:
    """An extension (19.2.1.4) and a Non-Historic TCC (19.2.2.3.1) cost the weighted mean of their rounds' prices."""
    if isinstance(sheet, HistoricWorksheet):
        return _historic_price(sheet)
    if not (total_percent := sum(each.percent for each in sheet.rounds)) or sheet.years < 1:
        raise Inconsistent("the worksheet has no rounds, or no years, to average over")
    weighted = sum((each.price * each.percent for each in sheet.rounds), ZERO) / total_percent
    return cents(max(weighted, ZERO)) / sheet.years


def _historic_price(sheet: HistoricWorksheet) -> Decimal:
    """The mean of four auctions' prices and of two years' congestion, each adjusted for inflation (19.2.1.2)."""
    months, auctions = sheet.months, sheet.auctions
    divisors = [each.deflator.value for each in months] + [each.deflator.value for each in auctions]
    if not all(divisors) or not all(each.rounds for each in auctions):
        raise Inconsistent("the worksheet has a deflator of zero, or an auction with no one-year rounds")
    congestion = sum((each.total * sheet.deflator.value / each.deflator.value for each in months), ZERO) / 2
    if not auctions:
        return cents(max(congestion, ZERO))
    latest = auctions[-1].deflator.value
    adjusted = [
        sum((used.price for used in each.rounds), ZERO) / len(each.rounds) * latest / each.deflator.value
        for each in auctions
    ]
    return cents(max((sum(adjusted, ZERO) / len(adjusted) + congestion) / 2, ZERO))


def historic(state: State, path: Path, day: date, priced: Priced) -> HistoricWorksheet:
    """As of the day, on what was recorded before the event that is priced."""
    deflator, current, held = state[Deflator], capability_period(day).start, _completed(state, day)
    months = tuple(
        events.MonthCongestion(
            month=month_of(month.start),
            hours=sum(map(len, map(hours_of, month.days()))),
            total=_total(state, path, month),
            deflator=deflator.on(month.end),
        )
        for month in Term(add_months(current, -24), current - DAY).months()
    )
    latest, rulebook = deflator.on(add_months(current, -6)), rulebook_of_worksheet(state, priced)
    sheet = HistoricWorksheet(priced_on=day, months=months, deflator=latest, rulebook=rulebook)
    periods = [add_months(max([current, *held]), -back) for back in (18, 12, 6, 0)]
    found = filter(None, map(held.get, periods))
    if barred := [each for each in found if closed_zone_k(sheet, state[Points], each, selling(each, 1), path)]:
        return replace(sheet, zone_k_barred_in=tuple(each.opened.auction for each in barred))
    auctions = tuple(
        events.AuctionPrices(
            auction=each.opened.auction,
            rounds=_prices(state, each, selling(each, 1), path),
            deflator=deflator.on(horizon(each).start),
        )
        for each in (given(held.get(start), f"the Centralized auction of TCCs from {start}") for start in periods)
    )
    return replace(sheet, auctions=auctions)


@amended
def rulebook_of_worksheet(state: State, priced: Priced) -> int:
    return todays_rulebook()


def extension(state: State, path: Path, day: date) -> RoundsWorksheet:
    held = _completed(state, day, one_year_rounds=True)
    if max(held, default=date.min) < capability_period(day).start:
        raise Inconsistent(f"the latest one-year rounds before {day} are not recorded")
    auction = held[max(held)]
    return RoundsWorksheet(auction=auction.opened.auction, rounds=_prices(state, auction, selling(auction, 1), path))


def non_historic(state: State, auction: Auction, path: Path, years: int) -> RoundsWorksheet:
    rounds = _prices(state, auction, [first_round(auction, years)], path)
    return RoundsWorksheet(auction=auction.opened.auction, rounds=rounds, years=years)


def refreshed(state: State, priced: Priced, path: Path) -> Worksheet | None:
    """The event's worksheet, with the round prices and the congestion as they stand now. A published price has none."""
    if isinstance(sheet := priced.worksheet, RoundsWorksheet):
        auction = state[Auctions].by_name[sheet.auction]
        plans = [auction.rounds[each.round].plan for each in sheet.rounds]
        return replace(sheet, rounds=_prices(state, auction, plans, path))
    if not isinstance(sheet, HistoricWorksheet):
        return None
    auctions = []
    for each in sheet.auctions:
        auction = state[Auctions].by_name[each.auction]
        plans = [plan for plan in selling(auction, 1) if auction.rounds[plan.round].results]
        auctions.append(replace(each, rounds=_prices(state, auction, plans, path)))
    months = tuple(replace(each, total=_total(state, path, month_term(each.month))) for each in sheet.months)
    return replace(sheet, auctions=tuple(auctions), months=months)


def selling(auction: Auction, years: int) -> list[RoundPlan]:
    """The Stage 1 rounds for all hours that sell this term from the auction's first day (19.2.1.2 i)."""
    term = first_months(auction, 12 * years)
    return [plan for plan in auction.plans if (plan.stage, plan.hours, plan.term) == (1, "all", term)]


def first_round(auction: Auction, years: int) -> RoundPlan:
    return given(next(iter(selling(auction, years)), None), f"a round of {years}-year TCCs in {auction.opened.auction}")


def _prices(state: State, auction: Auction, plans: Sequence[RoundPlan], path: Path) -> tuple[RoundPriceUsed, ...]:
    used = []
    for plan in plans:
        result = auction.rounds[plan.round].last_result
        price = state[Auctions].path_price(result, *path)
        used.append(RoundPriceUsed(round=plan.round, result=result.position, percent=plan.percent or ZERO, price=price))
    return tuple(used)


def _total(state: State, path: Path, month: Term) -> Decimal:
    return given(state[Prices].congestion(*path, month), f"a Day-Ahead price of {month_of(month.start)}")


def _completed(state: State, day: date, one_year_rounds: bool = False) -> dict[date, Auction]:
    """The Centralized auctions whose Stage 1, or just whose one-year rounds, had cleared by the day (19.2.1.2).

    They are given by Capability Period. One whose TCCs had begun was held by then, whatever date its results bear.
    """
    found = {}
    for auction in (each for each in state[Auctions].by_name.values() if each.opened.kind == "centralized"):
        plans = selling(auction, 1) if one_year_rounds else [plan for plan in auction.plans if plan.stage == 1]
        results, start = [auction.rounds[plan.round].results for plan in plans], horizon(auction).start
        last = max((each[0] for each in results if each), key=lambda result: result.position, default=None)
        if last and all(results) and min(last.today, start) <= day:
            found[capability_period(start).start] = auction
    return found
