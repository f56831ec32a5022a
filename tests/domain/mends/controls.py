"""Mistakes in the controls, in points and networks, in notices, and in the steps of a dispute period."""

from domain.auctions.events import AuctionClosed
from domain.auctions.orders import live_orders
from domain.auctions.state import Auctions
from domain.controls.state import Controls
from domain.disputes.events import DisputeOpened, DisputeResolved
from domain.notices.events import NoticePosted, OwnerNotified
from tests.support import fixed_price
from tests.support.market import (
    NOVEMBER,
    WINTER,
    bid,
    centralized,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    offer,
    owners,
    parties,
    points,
    prices,
)
from tests.support.mending import Case, mending

CLEARED = [*parties("A B"), *owners("TO"), line(100), monthly_auction(), bid("A", 200, 5), clear()]
CLOSE = do("close_auction", auction="T")
OPEN = do("open_dispute", dispute="d", auction="T", participant="A", reason="too dear")
SALE = do("transfer", seller="A", buyer="B", poi="X", pow="Y", mw=10, **NOVEMBER)


def reversal(market, kind):
    return do("reverse", position=market.books().latest(kind).position, reason="a slip")


def report(name, *columns):
    return lambda market: [[row[column] for column in columns] for row in market.report(name)]


def proposal(name, sale=SALE):
    return do("propose", proposal=name, actions=[sale], reason="a sale", buyer="B")


def consent(name):
    return do("approve", proposal=name, participant="B")


@mending
def set_controls():
    right = do("set_controls", buyer_confirms=False)
    return Case(
        parties("A"),
        right=[right],
        wrong=[right | {"buyer_confirms": True}],
        mend=lambda market: [right],
        same=lambda market: market.books()[Controls].buyer_confirms,
    )


@mending
def propose():
    return Case(
        CLEARED,
        right=[proposal("q")],
        wrong=[proposal("p", SALE | {"mw": 100})],
        mend=lambda market: [do("decline", proposal="p"), proposal("q")],
        same=lambda market: [row["proposal"] for row in market.report("proposals") if row["status"] == "waiting"],
    )


@mending
def approve():
    return Case(
        [*CLEARED, proposal("p")],
        right=[do("decline", proposal="p")],
        wrong=[consent("p")],
        mend=lambda market: [do("reverse", position=market.position, reason="B had not agreed")],
    )


@mending
def decline():
    return Case(
        [*CLEARED, proposal("p")],
        right=[consent("p")],
        wrong=[do("decline", proposal="p")],
        mend=lambda market: [proposal("q"), consent("q")],
    )


@mending
def load_network():
    return Case(
        parties("A"),
        right=[line(100)],
        wrong=[line(10)],
        after=[monthly_auction(), bid("A", 200, 5), clear()],
        mend=lambda market: [line(100) | {"reason": "10 for 100"}],
    )


@mending
def register_point():
    right = do("register_point", point="X", ptid=1, zone="A")
    settled = [grant("A", 10), *prices(**NOVEMBER, Y=200, **{"1": 0, "3": 50}), do("settle_month", month="2017-11")]
    for slip in ({"ptid": 3}, {"zone": "B"}, {"point": "XX"}):
        yield Case(
            [*parties("A"), *points("Y")],
            right=[right],
            wrong=[right | slip],
            after=[] if "point" in slip else settled,
            mend=lambda market: [right | {"reason": "a slip"}],
            same=lambda market: sorted(map(str, report("points", "point", "ptid", "zone")(market))),
        )


@mending
def notify_owners():
    right = do("notify_owners", auction="T", round="1", text="a rating was wrong")
    return Case(
        CLEARED,
        right=[right],
        wrong=[right | {"cause": "wrong_procedure"}],
        mend=lambda market: [right],
        same=lambda market: market.books().latest(OwnerNotified).event,
    )


@mending
def post_notice():
    right = do("post_notice", notice="n", kind="general", text="Bidding starts on Monday.")
    return Case(
        [],
        right=[right],
        wrong=[right | {"text": "Bidding starts on Sunday."}],
        mend=lambda market: [right],
        same=lambda market: market.books().latest(NoticePosted).event.text,
    )


@mending
def open_dispute():
    same = report("disputes", "dispute", "participant", "status")
    wrong = [OPEN | {"participant": "B"}]
    yield Case([*CLEARED, CLOSE], [OPEN], wrong, lambda market: [reversal(market, DisputeOpened), OPEN], same=same)
    yield Case([*CLEARED, CLOSE], [], wrong, lambda market: [reversal(market, DisputeOpened)], same=same)


@mending
def resolve_dispute():
    right = do("resolve_dispute", dispute="d", outcome="upheld", reason="the limit was wrong")
    before, wrong, same = [*CLEARED, CLOSE, OPEN], [right | {"outcome": "denied"}], report("disputes", "status")
    yield Case(before, [right], wrong, lambda market: [reversal(market, DisputeResolved), right], same=same)
    yield Case(before, [], wrong, lambda market: [reversal(market, DisputeResolved)], same=same)


@mending
def close_auction():
    yield Case(
        CLEARED,
        right=[CLOSE | {"at": "2017-09-02"}],
        wrong=[CLOSE | {"at": "2017-09-20"}],
        mend=lambda market: [CLOSE | {"at": "2017-09-02", "reason": "the 20th for the 2nd"}],
        same=lambda market: market.books()[Auctions].named("T").disputes_until,
    )
    auction = centralized(("1", 100, WINTER), ("2", None, WINTER))
    yield Case(
        [*parties("A B"), line(100), auction, bid("A", 100, 5), clear(), offer("A", 10, 1, "2"), bid("B", 10, 6, "2")],
        right=[],
        wrong=[CLOSE],
        mend=lambda market: [
            reversal(market, AuctionClosed),
            do("end_stage_two", auction="T", round="2", resume=True, reason="closed too soon"),
        ],
        same=lambda market: [
            (each.order.participant, each.order.mw, market.books()[Auctions].named("T").round("2").closed_because())
            for each in live_orders(market.books(), "T", "2")
        ],
    )


@mending
def run_deadlines():
    """The deadlines were run before a payment that had been made in time was recorded."""
    paid = fixed_price.pay(50000, "2018-05-02")
    return Case(
        [*parties("LSE", roles=["lse"]), *points("X Y"), fixed_price.eta(), fixed_price.convert()],
        right=[paid, fixed_price.run("2018-05-20")],
        wrong=[fixed_price.run("2018-05-20")],
        mend=lambda market: [paid],
    )
