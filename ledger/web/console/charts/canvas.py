"""The canvas that every chart draws on, and its scales."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from math import ceil, floor, log10
from typing import NamedTuple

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
            self.add("text", "end", short_dollars(tick), x=LEFT - 8, y=y(tick) + 4)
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


def short(number: float) -> str:
    size, suffix = next((each for each in ((1e9, "B"), (1e6, "M"), (1e3, "k")) if abs(number) >= each[0]), (1, ""))
    return f"{number / size:.4g}{suffix}"


def short_dollars(number: float) -> str:
    return f"{'-' * (number < 0)}${short(abs(number))}"
