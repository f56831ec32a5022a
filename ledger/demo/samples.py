"""The demo's input files: the written ones in `inputs`, and seeded bids and prices."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from importlib.resources import files
from io import StringIO
from math import cos, pi
from pathlib import Path
from random import Random

from domain.core.calendar import hours_of, month_term

MONTH = "2025-11"
ROUND_YEARS = {"1": 1, "2": 1, "3": 0.5, "4": 0.5}
BIDDERS = ("CITYLIGHT", "GRANITE", "HERON", "JUNIPER")
# From west to east: each point's PTID, and its usual congestion in dollars a MWh.
POINTS = {
    "FALLS_HYDRO": (101, 0.0),
    "WEST": (201, 0.4),
    "LAKE_NUCLEAR": (102, 1.1),
    "CENTRAL": (202, 1.2),
    "RIDGE_WIND": (103, 1.3),
    "VALLEY": (203, 5.2),
    "VALLEY_GAS": (104, 5.3),
    "CITY": (204, 6.6),
    "HARBOR_GAS": (105, 6.8),
    "ISLAND": (205, 9.4),
}
PRICE_HEADER = (
    "Time Stamp",
    "Name",
    "PTID",
    "LBMP ($/MWHr)",
    "Marginal Cost Losses ($/MWHr)",
    "Marginal Cost Congestion ($/MWHr)",
)


def write_samples(folder: Path) -> None:
    """Files that are already there stay as they are, because the user may have edited them."""
    contents = {each.name: each.read_text(encoding="utf-8") for each in files(__package__).joinpath("inputs").iterdir()}
    contents |= {f"bids/round-{name}.csv": _csv(_bids(name, years)) for name, years in ROUND_YEARS.items()}
    contents |= {f"prices/{day:%Y%m%d}damlbmp.csv": _csv(_prices(day)) for day in month_term(MONTH).days()}
    for name, content in contents.items():
        if not (path := folder / name).exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content, encoding="utf-8")


def _csv(rows: Iterable[Sequence[object]]) -> str:
    text = StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _bids(round_name: str, years: float) -> Iterator[Sequence[object]]:
    """Each bidder guesses the rent of a busy path, and a few are paid to take the opposite direction."""
    random, names = Random(f"round {round_name}"), list(POINTS)
    yield "bid", "bidder", "poi", "pow", "mw", "price"
    for number in range(1, 41):
        poi, pow = random.choice(names[:5]), random.choice(names[5:])
        if number % 5 == 0:
            poi, pow = random.choice([("VALLEY", "CITY"), ("VALLEY_GAS", "ISLAND"), ("CITY", "ISLAND")])
        price = (POINTS[pow][1] - POINTS[poi][1]) * 8760 * years * random.uniform(0.7, 1.15)
        if number % 10 == 1:
            poi, pow, price = pow, poi, -price * 1.25
        bidder, mw = random.choice(BIDDERS), random.randrange(5, 41, 5)
        yield f"r{round_name}-{number}", bidder, poi, pow, mw, round(price / 25) * 25


def _prices(day: date) -> Iterator[Sequence[object]]:
    """As NYISO publishes them: LBMP = energy + losses - congestion."""
    random = Random(day.isoformat())
    weather = random.uniform(0.4, 1.8) * (0.7 if day.weekday() >= 5 else 1)
    yield PRICE_HEADER
    for hour in hours_of(day):
        load = 1 - 0.5 * cos((hour.hour - 5) * pi / 12)
        energy, stress = round(26 + 9 * load + random.gauss(0, 1), 2), weather * load * random.uniform(0.8, 1.2)
        for name, (ptid, usual) in POINTS.items():
            losses, congestion = round(usual * 0.25 * load, 2), -round(usual * stress, 2) + 0.0
            amounts = (f"{each:.2f}" for each in (energy + losses - congestion, losses, congestion))
            yield f"{hour:%m/%d/%Y %H:%M}", name, ptid, *amounts
