"""A network too large to label is drawn whole, with a close view of each costly limit."""

import html
import re
from math import dist
from statistics import mean

from ledger.web.console.charts.layout import places
from ledger.web.console.charts.network import CLOSE_VIEW_BUSES
from tests.support.market import bid, clear, monthly_auction, network, parties


def lattice(side):
    buses = {(row, column): row * side + column + 1 for row in range(side) for column in range(side)}
    steps = (
        (bus, (row + down, column + across))
        for (row, column), bus in buses.items()
        for down, across in ((0, 1), (1, 0))
    )
    return tuple((bus, buses[place]) for bus, place in steps if place in buses)


def test_buses_that_are_joined_are_drawn_close_together():
    links = lattice(15)
    at = places(links)
    assert mean(dist(at[one], at[other]) for one, other in links) < dist(at[1], at[225]) / 10
    assert all(0 <= round(each, 9) <= 1 for place in at.values() for each in place)


def test_a_close_view_shows_the_buses_around_a_limit(site, market):
    names = ["X", *(f"P{number}" for number in range(2, 60)), "Y"]
    chain = [(bus, bus + 1, 0.1, 50 if bus == 50 else 0) for bus in range(1, 60)]
    market.apply(*parties("A"), network(" ".join(names), chain), monthly_auction(), bid("A", 70, 100), clear())
    whole = site.operator.get("/round?auction=T&round=1").text
    assert (whole.count('class="point '), "Branch 50 to 51, circuit 1: $100.00 a MW" in whole) == (60, True)
    (closer,) = re.findall(r'href="([^"#]*around=[^"#]*)', whole)
    close = site.operator.get(html.unescape(closer)).text
    assert (
        close.count('class="point '),
        "<title>P50: " in close,
        "<title>P2: " in close.partition('id="network"')[2],
    ) == (CLOSE_VIEW_BUSES, True, False)
