"""Charts as marks on an SVG canvas. Floats only place the marks: every figure that is printed stays a Decimal."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import accumulate
from math import ceil, floor, log10
from typing import NamedTuple

from domain.core.calendar import DAY, Term
from domain.core.money import ZERO, dollars

WIDTH, HEIGHT, ROW = 560, 280, 22
LEFT, RIGHT, TOP, BOTTOM = 68, 24, 12, 28
LETTER_WIDTH = 7.8


class Mark(NamedTuple):
    tag: str
    attributes: dict[str, object]
    text: str = ""
    tip: str = ""


@dataclass
class Chart:
    about: str
    width: int = WIDTH
    height: int = HEIGHT
    legend: dict[str, str] = field(default_factory=dict)
    """From a style to its meaning."""
    marks: list[Mark] = field(default_factory=list)

    def add(self, tag: str, style: str, text: str = "", tip: str = "", **place: float | str) -> None:
        rounded = {name: round(value, 1) if isinstance(value, float) else value for name, value in place.items()}
        self.marks.append(Mark(tag, {"class": style, **rounded}, text, tip))

    def box(self, style: str, xs: tuple[float, float], ys: tuple[float, float], tip: str) -> None:
        width, height = max(1.0, abs(xs[1] - xs[0])), max(1.0, abs(ys[1] - ys[0]))
        self.add("rect", style, tip=tip, x=min(xs), y=min(ys), width=width, height=height)

    def dollar_axis(self, values: Iterable[Decimal]) -> "Scale":
        y = Scale.around(values, self.height - BOTTOM, TOP)
        for tick in y.ticks:
            self.add("line", "rule" if tick else "zero", x1=LEFT, x2=self.width - RIGHT, y1=y(tick), y2=y(tick))
            self.add("text", "end", _short_dollars(tick), x=LEFT - 8, y=y(tick) + 4)
        return y

    def upright(self, x: float, label: str, style: str = "rule") -> None:
        self.add("line", style, x1=x, x2=x, y1=TOP, y2=self.height - BOTTOM)
        self.add("text", "middle", label, x=x, y=self.height - BOTTOM + 17)

    def row_labels(self, labels: Sequence[str]) -> float:
        """Returns where the rows' marks may begin."""
        letters = int(self.width / 3 / LETTER_WIDTH)
        shown = [each if len(each) <= letters else each[: letters - 1] + "…" for each in labels]
        left = 16 + LETTER_WIDTH * max(map(len, shown))
        for row, label in enumerate(shown):
            self.add("text", "end name", label, x=left - 8, y=TOP + ROW * row + 15)
        return left


class Scale(NamedTuple):
    ticks: list[float]
    start: float
    end: float

    @classmethod
    def around(cls, values: Iterable[Decimal], start: float, end: float) -> "Scale":
        """From zero, in about five round steps."""
        numbers = [0.0, *map(float, values)]
        low, high = min(numbers), max(numbers) if any(numbers) else 1
        unit = 10.0 ** floor(log10((high - low) / 5))
        step = next(unit * each for each in (1, 2, 5, 10) if unit * each * 5 >= high - low)
        return cls([step * index for index in range(floor(low / step), ceil(high / step) + 1)], start, end)

    def __call__(self, value: Decimal | float) -> float:
        return self.start + (float(value) - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]) * (self.end - self.start)


def _short(number: float) -> str:
    size, suffix = next((each for each in ((1e9, "B"), (1e6, "M"), (1e3, "k")) if abs(number) >= each[0]), (1, ""))
    return f"{number / size:.4g}{suffix}"


def _short_dollars(number: float) -> str:
    return f"{'-' * (number < 0)}${_short(abs(number))}"


def price_bars(prices: Sequence[tuple[str, Decimal]]) -> Chart:
    chart = Chart("The price of each point", height=TOP + ROW * len(prices) + BOTTOM)
    x = Scale.around((price for _, price in prices), chart.row_labels([point for point, _ in prices]), WIDTH - 100)
    for tick in x.ticks:
        chart.upright(x(tick), _short_dollars(tick), "rule" if tick else "zero")
    for row, (point, price) in enumerate(prices):
        y = TOP + ROW * row
        chart.box("first" if price >= 0 else "second", (x(0), x(price)), (y + 4, y + 18), f"{point}: {dollars(price)}")
        chart.add("text", "end name", dollars(price), x=WIDTH - 2, y=y + 15)
    return chart


class Step(NamedTuple):
    price: Decimal | None
    """None for a release, which takes any price."""
    mw: Decimal
    awarded_mw: Decimal
    tip: str


def bid_curve(bids: Sequence[Step], offers: Sequence[Step], clearing_price: Decimal | None) -> Chart:
    """Each side in order of merit."""
    chart = Chart("The path's bids in order of price, against its clearing price")
    y = chart.dollar_axis([clearing_price or ZERO, *(each.price or ZERO for each in (*bids, *offers))])
    x = Scale.around((sum((each.mw for each in side), ZERO) for side in (bids, offers)), LEFT, WIDTH - RIGHT)
    for tick in x.ticks:
        chart.upright(x(tick), f"{_short(tick)} MW", "none")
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


def columns(about: str, groups: Mapping[str, Sequence[Decimal]], legend: dict[str, str]) -> Chart:
    """For each group, a column in each of the legend's styles."""
    chart = Chart(about, WIDTH * 2, legend=legend)
    y, room = chart.dollar_axis(each for group in groups.values() for each in group), chart.width - LEFT - RIGHT
    width = min(36, room / len(groups) / (len(legend) + 1))
    for index, (label, group) in enumerate(groups.items()):
        middle = LEFT + room * (index + 0.5) / len(groups)
        chart.upright(middle, label, "none")
        for place, ((style, meaning), amount) in enumerate(zip(legend.items(), group, strict=True)):
            left = middle + width * (place - len(legend) / 2)
            if amount:
                chart.box(style, (left + 1, left + width - 1), (y(0), y(amount)), f"{meaning}: {dollars(amount)}")
    return chart
