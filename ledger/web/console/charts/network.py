"""A round's network, with its points coloured by price and its binding limits marked.

A large network is drawn whole but faintly, so that its regions of price show. A close view names what is around one
limit.
"""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import count
from math import dist
from typing import NamedTuple

from domain.core.money import cents, dollars
from ledger.web.console.charts.canvas import LETTER_WIDTH, WIDTH, Chart
from ledger.web.console.charts.layout import places

Link = tuple[int, int]
Place = tuple[float, float]

HEIGHT, MARGIN_X, MARGIN_Y = 520, 90, 36
CLOSE_VIEW_BUSES = 40
SHADES = 7
LABELLED_EXTREMES = 4


class PricedPoint(NamedTuple):
    name: str
    price: Decimal
    weights: Mapping[int, float]


class MarkedLimit(NamedTuple):
    number: int | None
    """Only the costliest limits are numbered."""
    tip: str
    links: Sequence[Link]


def nearest_buses(links: Iterable[Link], first: Iterable[int], most: int | None = None) -> set[int]:
    neighbours = defaultdict(list)
    for one, other in links:
        neighbours[one].append(other)
        neighbours[other].append(one)
    found = set(first)
    waiting = deque(sorted(found))
    while waiting:
        for bus in neighbours[waiting.popleft()]:
            if bus not in found and (most is None or len(found) < most):
                found.add(bus)
                waiting.append(bus)
    return found


def network_chart(
    links: Collection[Link], points: Sequence[PricedPoint], limits: Sequence[MarkedLimit], bus_names: Mapping[int, str]
) -> Chart:
    """The links must be connected. Colours follow all the points, even those that lie outside the links."""
    chart = Chart("The network, with points coloured by price and the binding limits marked", WIDTH * 2, HEIGHT)
    at = {
        bus: (MARGIN_X + x * (chart.width - 2 * MARGIN_X), MARGIN_Y + y * (HEIGHT - 2 * MARGIN_Y))
        for bus, (x, y) in places(tuple(sorted(links))).items()
    }
    is_close = len(at) <= CLOSE_VIEW_BUSES
    labels = Labels(chart)
    chart.add("path", "branch" if is_close else "branch thin", d=_path(links, at))
    for bus, (x, y) in at.items() if is_close else ():
        chart.add("circle", "bus", tip=bus_names[bus], cx=x, cy=y, r=3.5)
    for limit in limits:
        if marked := _within(limit.links, at):
            chart.add("path", "binding" if limit.number else "binding thin", tip=limit.tip, d=_path(marked, at))
    shown = _draw_points(chart, labels, points, at, radius=9 if is_close else 6 if len(points) < 300 else 3.5)
    _number_limits(chart, labels, limits, at)
    if not is_close:
        shown = [*shown[-LABELLED_EXTREMES:], *shown[:LABELLED_EXTREMES]]
    for point, place in shown:
        labels.add(f"{point.name} {dollars(cents(point.price))}", place, "name")
    for bus, place in at.items() if is_close else ():
        labels.add(bus_names[bus], place, "small")
    return chart


class Labels:
    """A label takes the first free side of its mark, and is left out if there is none."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._taken: list[tuple[float, float, float, float]] = []

    def keep_clear(self, place: Place, radius: float) -> None:
        x, y = place
        self._taken.append((x - radius, y - radius, x + radius, y + radius))

    def add(self, text: str, place: Place, style: str) -> None:
        width = len(text) * LETTER_WIDTH * 0.92
        x, y = place
        for left, top in ((x + 13, y - 7), (x - 13 - width, y - 7), (x - width / 2, y - 27), (x - width / 2, y + 13)):
            right, bottom = left + width, top + 14
            is_free = all(right < a or c < left or bottom < b or d < top for a, b, c, d in self._taken)
            if is_free and left >= 0 and right <= self._chart.width:
                self._taken.append((left, top, right, bottom))
                self._chart.add("text", f"middle haloed {style}", text, x=left + width / 2, y=top + 11)
                return


def _path(links: Iterable[Link], at: Mapping[int, Place]) -> str:
    return "".join("M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*at[one], *at[other]) for one, other in links)


def _draw_points(
    chart: Chart, labels: Labels, points: Sequence[PricedPoint], at: Mapping[int, Place], radius: float
) -> list[tuple[PricedPoint, Place]]:
    """Give those that were drawn, the cheapest first. A point on several buses is a square at their centre."""
    ranked = sorted(points, key=lambda each: each.price)
    shades = _shades(chart, [each.price for each in ranked])
    drawn = []
    for point, shade in zip(ranked, shades, strict=True):
        if not point.weights.keys() <= at.keys():
            continue
        total = sum(point.weights.values())
        x, y = (sum(at[bus][axis] * weight for bus, weight in point.weights.items()) / total for axis in (0, 1))
        tip = f"{point.name}: {dollars(point.price)}"
        if len(point.weights) == 1:
            chart.add("circle", f"point {shade}", tip=tip, cx=x, cy=y, r=radius)
        else:
            side = max(radius, 6) * 1.7
            chart.add("rect", f"point {shade}", tip=tip, x=x - side / 2, y=y - side / 2, width=side, height=side)
        if len(at) <= CLOSE_VIEW_BUSES:
            labels.keep_clear((x, y), radius)
        drawn.append((point, (x, y)))
    return drawn


def _shades(chart: Chart, prices: Sequence[Decimal]) -> list[str]:
    """Shade ascending prices in equal steps. The outer twentieths set no scale, or one spike would flatten the rest."""
    if not prices:
        return []
    low, high = prices[len(prices) // 20], prices[-1 - len(prices) // 20]
    if low == high:
        low, high = prices[0], prices[-1]
    bounds = [low + (high - low) * step / SHADES for step in range(1, SHADES)]
    shades = [f"shade{bisect_right(bounds, price) if low < high else SHADES // 2}" for price in prices]
    for shade in dict.fromkeys(shades):
        first, last = shades.index(shade), shades.index(shade) + shades.count(shade) - 1
        chart.legend[shade] = " to ".join(dict.fromkeys(dollars(cents(prices[each])) for each in (first, last)))
    return shades


def _within(links: Iterable[Link], at: Mapping[int, Place]) -> list[Link]:
    return [(one, other) for one, other in links if one in at and other in at]


def _number_limits(chart: Chart, labels: Labels, limits: Sequence[MarkedLimit], at: Mapping[int, Place]) -> None:
    """A number goes just above its limit's first branch, and steps aside from any other number."""
    placed: list[Place] = []
    for limit in limits:
        if limit.number and (links := _within(limit.links, at)):
            (x1, y1), (x2, y2) = at[links[0][0]], at[links[0][1]]
            y = (y1 + y2) / 2 - 16
            x = next(x for x in count((x1 + x2) / 2, 10) if all(dist((x, y), other) > 20 for other in placed))
            placed.append((x, y))
            labels.keep_clear((x, y), 10)
            chart.add("circle", "badge", tip=limit.tip, cx=x, cy=y, r=9.5)
            chart.add("text", "middle on-badge", str(limit.number), x=x, y=y + 4)
            chart.legend["binding"] = "Binding limit"
