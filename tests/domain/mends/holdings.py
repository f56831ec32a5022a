from tests.support.market import NOVEMBER, bid, clear, do, line, monthly_auction, owners, parties, points
from tests.support.market import grant as granted
from tests.support.mending import Case, mending

CAST = [*parties("A B"), *owners("TO"), line(100), *points("Z")]
REVERSAL = do("reverse", tcc="g", reason="mistyped")


def replaced(right, wrong, after=()):
    return Case(CAST, [right], [wrong], lambda market: [REVERSAL, right], after)


@mending
def grant():
    right = granted("A", 30, tcc="g")
    yield replaced(right, granted("A", 60, tcc="g"), [monthly_auction(), bid("B", 200, 1), clear()])
    yield replaced(right, granted("A", 60, tcc="g", end="2018-01-31"), [do("unbundle", holder="A", tcc="g", via=["Z"])])
    yield Case(CAST, [], [right], lambda market: [REVERSAL])


@mending
def record_holding():
    right = do("record_holding", holder="A", tcc="g", poi="X", pow="Y", mw=5, **NOVEMBER)
    return replaced(right, right | {"holder": "B", "mw": 50})
