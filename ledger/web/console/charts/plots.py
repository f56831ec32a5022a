"""Charts of prices, bids, holdings and money."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import accumulate
from math import ceil
from typing import NamedTuple

from domain.core.calendar import DAY, Term, eastern
from domain.core.money import ZERO, dollars
from ledger.web.console.charts.canvas import (
    BOTTOM,
    HEIGHT,
    LEFT,
    LETTER_WIDTH,
    RIGHT,
    ROW,
    TOP,
    WIDTH,
    Chart,
    Scale,
    short,
    short_dollars,
)


def price_bars(prices: Sequence[tuple[str, Decimal]]) -> Chart:
    chart = Chart("The price of each point", height=TOP + ROW * len(prices) + BOTTOM)
    x = Scale.around((price for _, price in prices), chart.row_labels([point for point, _ in prices]), WIDTH - 100)
    for tick in x.ticks:
        chart.upright(x(tick), short_dollars(tick), "rule" if tick else "zero")
    for row, (point, price) in enumerate(prices):
        y = TOP + ROW * row
        chart.box("first" if price >= 0 else "second", (x(0), x(price)), (y + 4, y + 18), f"{point}: {dollars(price)}")
        chart.add("text", "end name", dollars(price), x=WIDTH - 2, y=y + 15)
    return chart


class OrdersAtPrice(NamedTuple):
    """This is one stair of a bid curve: a bid or an offer, or several neighbours that are drawn as one."""

    price: Decimal | None
    """None for a release, which takes any price."""
    mw: Decimal
    awarded_mw: Decimal
    tip: str


def bid_curve(bids: Sequence[OrdersAtPrice], offers: Sequence[OrdersAtPrice], clearing_price: Decimal | None) -> Chart:
    """Each side in order of merit."""
    chart = Chart("The path's bids in order of price, against its clearing price")
    y = chart.dollar_axis([clearing_price or ZERO, *(each.price or ZERO for each in (*bids, *offers))])
    x = Scale.around((sum((each.mw for each in side), ZERO) for side in (bids, offers)), LEFT, WIDTH - RIGHT)
    for tick in x.ticks:
        chart.upright(x(tick), f"{short(tick)} MW", "none")
    chart.legend = {"first": "Awarded", "faint": "Not awarded" if clearing_price is not None else "Bid"}
    for step, end_mw in zip(bids, accumulate(each.mw for each in bids), strict=True):
        start_mw, ys = end_mw - step.mw, (y(0), y(step.price or ZERO))
        if step.awarded_mw:
            chart.box("first edged", (x(start_mw), x(start_mw + step.awarded_mw)), ys, step.tip)
        if step.awarded_mw < step.mw:
            chart.box("faint edged", (x(start_mw + step.awarded_mw), x(end_mw)), ys, step.tip)
    for step, end_mw in zip(offers, accumulate(each.mw for each in offers), strict=True):
        level = y(y.ticks[0] if step.price is None else step.price)
        chart.box("third", (x(end_mw - step.mw), x(end_mw)), (level - 2, level + 2), step.tip)
        chart.legend["third"] = "Offered"
    if clearing_price is not None:
        for style in ("halo", "level"):
            chart.add("line", style, x1=LEFT, x2=WIDTH - RIGHT, y1=y(clearing_price), y2=y(clearing_price))
        chart.legend["second"] = f"Clearing price, {dollars(clearing_price)}"
    return chart


class Span(NamedTuple):
    label: str
    term: Term
    style: str
    tip: str


def timeline(spans: Sequence[Span], legend: Mapping[str, str], window: Term) -> Chart:
    used = {style: meaning for style, meaning in legend.items() if any(each.style == style for each in spans)}
    chart = Chart("Holdings over time", WIDTH * 2, TOP + ROW * len(spans) + BOTTOM, used)
    left = chart.row_labels([each.label for each in spans])
    scale = Scale([window.start.toordinal(), window.end.toordinal() + 1], left, chart.width - RIGHT)

    def x(day: date) -> float:
        return scale(min(max(day, window.start), window.end + DAY).toordinal())

    months = [month.start for month in window.months() if month.start.day == 1]
    every = next((each for each in (1, 3, 6, 12, 24, 60) if len(months) <= 13 * each), 240)
    for day in (each for each in months if (each.year * 12 + each.month - 1) % every == 0):
        chart.upright(x(day), f"{day:%b %Y}" if every < 12 else str(day.year))
    for row, (_, term, style, tip) in enumerate(spans):
        chart.box(style, (x(term.start), x(term.end + DAY)), (TOP + ROW * row + 4, TOP + ROW * row + 18), tip)
    return chart


def columns(
    about: str, groups: Mapping[str, Sequence[Decimal]], legend: dict[str, str], width: int, height: int = HEIGHT
) -> Chart:
    """For each group, a column in each of the legend's styles."""
    chart = Chart(about, width, height, legend=legend if len(legend) > 1 else {})
    y, room = chart.dollar_axis(each for group in groups.values() for each in group), chart.width - LEFT - RIGHT
    bar = min(36, room / len(groups) / (len(legend) + 1))
    letters = max(map(len, groups))
    labelled_every = ceil(letters * LETTER_WIDTH * len(groups) / room)
    for index, (label, group) in enumerate(groups.items()):
        middle = LEFT + room * (index + 0.5) / len(groups)
        if (len(groups) - 1 - index) % labelled_every == 0:
            chart.upright(middle, label, "none")
        for place, ((style, meaning), amount) in enumerate(zip(legend.items(), group, strict=True)):
            left = middle + bar * (place - len(legend) / 2)
            if amount:
                tip = f"{label}, {meaning.lower()}: {dollars(amount)}"
                chart.box(style, (left + 1, left + bar - 1), (y(0), y(amount)), tip)
    return chart


def hourly(about: str, amounts: Mapping[datetime, Decimal]) -> Chart:
    """Draw a thin column for each hour. An hour with no amount leaves a gap."""
    chart = Chart(about, WIDTH * 2, legend={"first": "Paid to the holder", "second": "Charged to the holder"})
    y = chart.dollar_axis(amounts.values())
    first, last = min(amounts).timestamp(), max(amounts).timestamp()
    x = Scale([first, last + 3600], LEFT, chart.width - RIGHT)
    days = {eastern(hour).date(): hour for hour in sorted(amounts, reverse=True)}
    for day in sorted(days)[:: ceil(len(days) / 10)]:
        chart.upright(x(days[day].timestamp()), f"{day:%b} {day.day}")
    for hour, amount in amounts.items():
        if amount:
            span = x(hour.timestamp()), x(hour.timestamp() + 3600)
            tip = f"{eastern(hour):%b %d, %H:%M}: {dollars(amount)}"
            chart.box("first" if amount > 0 else "second", span, (y(0), y(amount)), tip)
    return chart
