"""Mending an auction's plan, its orders, its results, and the corrections of those."""

from domain.auctions.events import RoundPriced
from domain.auctions.state import Auctions
from tests.support import market as steps
from tests.support.market import NOVEMBER, WINTER, centralized, clear, do, grant, line, monthly_auction, owners, parties
from tests.support.mending import Case, mending

START = [*parties("A B H"), *owners("TO OTHER"), line(100), line(60, "small")]
OPEN = [*START, monthly_auction(revenue_shares={"TO": 1})]
A, B = steps.bid("A", 80, 5, bid="a"), steps.bid("B", 80, 4, bid="b")
CLEARED = [*OPEN, A, B, clear()]
RERUN = do("rerun_round", auction="T", round="1", reason="a slip")


def by(*actions):
    return lambda market: list(actions)


def corrected(name, **fields):
    return do("correct_bid", auction="T", round="1", bid=name, reason="a slip", **fields)


def amended(**fields):
    return do("amend_auction", auction="T", reason="a slip", **fields)


def recorded(mw, price, action="record_round", **more):
    awards = [{"participant": "A", "poi": "X", "pow": "Y", "mw": mw}]
    return do(action, auction="T", round="1", prices={"X": 0, "Y": price}, awards=awards, **more)


def reopened(market):
    return do("reverse", position=next(market.books().records(RoundPriced)).position, reason="a slip")


def open_rounds(market):
    auctions = market.books()[Auctions].by_name.values()
    return [each.plan for auction in auctions for each in auction.rounds.values() if not each.closed_because()]


@mending
def open_auction():
    right = monthly_auction(revenue_shares={"TO": 1})
    held = [A, B, clear()]
    yield Case(START, [right], [right | {"network": "small"}], by(amended(network="grid", round="1")), held)
    yield Case(START, [right], [right | {"revenue_shares": {"OTHER": 1}}], by(amended(revenue_shares={"TO": 1})), held)
    yield Case(
        START, [right], [right | {"revenue_shares": {}}], by(amended(revenue_shares={"TO": 1})), [recorded(9, 2)]
    )
    wrong = monthly_auction(rounds=[{"round": "1", **WINTER}])
    yield Case(START, [right], [wrong], by(amended(cancel=True), right | {"auction": "U"}), [A], open_rounds)

    def held_afresh(market):
        return [reopened(market), amended(cancel=True), *(each | {"auction": "U"} for each in (right, *held))]

    for slip in ({"mw_step": 30}, {"prohibited": [["X", "Y"]]}, {"credit_floor_per_mw": 10**11}):
        yield Case(START, [right], [right | slip], held_afresh, held)


@mending
def amend_auction():
    yield Case(OPEN, [], [amended(network="small")], by(amended(network="grid", round="1")), [A, B, clear()])
    yield Case(CLEARED, [], [amended(revenue_shares={"OTHER": 1}), RERUN], by(amended(revenue_shares={"TO": 1})))
    yield Case(OPEN, [], [amended(cancel=True)], by(monthly_auction(auction="U")), same=open_rounds)


@mending
def bid():
    for slip in ({"mw": 8}, {"price": 1}, {"bidder": "H"}, {"poi": "Y", "pow": "X"}):
        yield Case(OPEN, [A], [A | slip], by(corrected("a", **{name: A[name] for name in slip})), [B, clear()])
    yield Case(OPEN, [], [A], by(corrected("a", void=True)), [B, clear()])


@mending
def withdraw_bid():
    return Case([*OPEN, A], [], [do("withdraw_bid", auction="T", round="1", bid="a")], by(corrected("a")), [B, clear()])


@mending
def offer():
    before, right = [*OPEN, grant("H", 100)], steps.offer("H", 50, 3, bid="o", **NOVEMBER)
    for slip in ({"mw": 5}, {"price": 30}):
        yield Case(before, [right], [right | slip], by(corrected("o", mw=50, price=3)), [A, clear()])
    yield Case(before, [], [right], by(corrected("o", void=True)), [A, clear()])
    yield Case(before, [right], [], by(right | {"reason": "left out"}), [A, clear()])
    before = [*before, grant("B", 50), grant("H", 50, poi="Y", pow="X")]
    for slip in ({"holder": "B"}, {"poi": "Y", "pow": "X"}):
        yield Case(before, [right], [right | slip], by(corrected("o", bidder="H", poi="X", pow="Y")), [A, clear()])


@mending
def release():
    before, right = [*OPEN, grant("H", 100)], steps.offer("H", 50, bid="o")
    yield Case(before, [right], [right | {"mw": 70}], by(corrected("o", mw=50)), [A, clear()])
    yield Case(before, [right], [], by(right | {"reason": "left out"}), [A, clear()])
    yield Case(before, [], [right], by(corrected("o", void=True)), [A, clear()])


@mending
def clear_round():
    yield Case([*OPEN, B], [A, clear()], [clear()], by(A, corrected("a"), RERUN))
    yield Case([*OPEN, B], [], [clear()], lambda market: [reopened(market)], same=open_rounds)


@mending
def record_round():
    yield Case(OPEN, [], [recorded(9, 2)], lambda market: [reopened(market)], same=open_rounds)
    yield Case(OPEN, [recorded(9, 2)], [recorded(90, 3)], by(recorded(9, 2, "correct_recorded_round", reason="a slip")))


@mending
def correct_recorded_round():
    def again(mw):
        return recorded(mw, 2, "correct_recorded_round", reason="a slip")

    return Case([*OPEN, recorded(9, 2)], [again(8)], [again(80)], by(again(8)))


def report(action, **fields):
    return do(action, auction="P", kind="reconfiguration", round="1", source="r.csv", digest="ab", **fields)


@mending
def record_published_awards():
    def awards(mw, **more):
        award = {"poi": {"name": "X"}, "pow": {"name": "Y"}, "mw": mw, "price": 2, **NOVEMBER}
        return report("record_published_awards", holder="A", awards=[award], **more)

    return Case(START, [awards(9)], [awards(90)], by(awards(9, correct="a slip")))


@mending
def record_published_prices():
    def prices(price, **more):
        return report("record_published_prices", prices=[{"point": {"name": "Y"}, "price": price, **NOVEMBER}], **more)

    def in_force(market):
        books = market.books()
        return books.record(books[Auctions].named("P").rounds["1"].result).event.prices

    return Case(START, [prices(2)], [prices(20)], by(prices(2, version=2)), same=in_force)


@mending
def end_stage_two():
    before = [*START, centralized(("1", 100, WINTER), ("2", None, WINTER)), A, clear(), steps.offer("A", 9, 1, "2")]
    ended = do("end_stage_two", auction="T", round="2", reason="a slip")
    return Case(before, [], [ended], by(ended | {"resume": True}), same=open_rounds)


@mending
def correct_bid():
    yield Case(CLEARED, [corrected("a", mw=70)], [corrected("a", mw=7), RERUN], by(corrected("a", mw=70)))
    yield Case(CLEARED, [], [corrected("a", void=True), RERUN], by(corrected("a")))


@mending
def correct_limit():
    def limit(mw):
        return do("correct_limit", network="grid", branch=1, rate_a_mw=mw, reason="a slip")

    return Case(OPEN, [limit(90)], [limit(9)], by(limit(90)), [A, B, clear()])


@mending
def correct_round_prices():
    def price(dollars):
        return do("correct_round_prices", auction="T", round="1", prices={"Y": dollars}, reason="a slip")

    yield Case(CLEARED, [price(3)], [price(1)], by(price(3)))
    yield Case(CLEARED, [], [price(1)], by(price(4)))


@mending
def rerun_round():
    return Case(CLEARED, [], [corrected("b", price=6), RERUN], by(corrected("b", price=4), RERUN))
