"""Mending the steps that prepare an auction's capacity, allocations of residual capacity, and denials."""

from domain.capacity.events import CapacityStep, RightDenied
from domain.capacity.timeline import forfeited
from tests.support import capacity as steps
from tests.support.capacity import REDUCE, annual_auction, correct, etcnl, six_month_auction, sold_out
from tests.support.market import WINTER, YEAR, bid, clear, do, grant, line, monthly_auction, network, owners, parties
from tests.support.mending import Case, mending

START = [*owners("TO OTHER"), *parties("A G"), *parties("BLUE", roles=["lse"]), line(1000)]
WITH_ETCNL = [*START, etcnl("set", 400, **YEAR)]


def replacing(*actions, step=-1):
    """The mend revokes one of the steps, by default the last."""
    return lambda market: [correct(list(market.books().records(CapacityStep))[step].position, *actions)]


@mending
def reduce():
    before = [*START, etcnl("set", 1200, reducible=True), six_month_auction()]
    return Case(before, [], [REDUCE], replacing())


@mending
def convert_etcnl():
    before, right = [*WITH_ETCNL, six_month_auction()], steps.convert_etcnl("set", 20)
    yield Case(before, [right], [right | {"mw": 2}], replacing(right), sold_out())
    yield Case(before, [], [right], replacing(), sold_out())


@mending
def allocate_rcrrs():
    def allocated(market):
        return list(market.books().records(CapacityStep))[-1].event.pair

    right, wrong = steps.allocate_rcrrs(), steps.allocate_rcrrs(revenue={"TO": 1, "OTHER": 1})
    before = [*WITH_ETCNL, six_month_auction()]
    return Case(before, [right], [wrong], replacing(right, step=0), [steps.convert_rcrrs(9)], allocated)


@mending
def convert_rcrrs():
    before, right = [*WITH_ETCNL, six_month_auction(), steps.allocate_rcrrs()], steps.convert_rcrrs(20)
    return Case(before, [right], [right | {"mw": 2}], replacing(right), sold_out())


@mending
def allocate_aars():
    def entitlement(market):
        return list(market.books().records(CapacityStep))[-1].event.entitlement

    right, wrong = steps.allocate_aars(), steps.allocate_aars({"Y": {"BLUE": 0.9}})
    before = [*WITH_ETCNL, annual_auction()]
    return Case(before, [right], [wrong], replacing(right, step=0), [steps.convert_aars(9)], entitlement)


@mending
def convert_aars():
    before, right = [*WITH_ETCNL, annual_auction(), steps.allocate_aars()], steps.convert_aars(10)
    return Case(before, [right], [right | {"mw": 1}], replacing(right), sold_out("year"))


@mending
def correct_capacity():
    right = steps.convert_etcnl("set", 20)
    before = [*WITH_ETCNL, six_month_auction(), *sold_out()]
    return Case(before, [correct(None, right)], [correct(None, right | {"mw": 2})], replacing(right))


@mending
def post_timeline():
    right = do("post_timeline", auction="T", conversion_deadline="2017-09-20")
    return Case(
        before=[*WITH_ETCNL, six_month_auction()],
        right=[right],
        wrong=[right | {"conversion_deadline": "2017-09-02"}],
        after=[do("run_deadlines", at="2017-09-05")],
        mend=lambda market: [right],
        same=lambda market: forfeited(market.books(), "T"),
    )


@mending
def allocate_residual():
    def allocation(**fields):
        west = {"interface": "WEST", "poi": "X", "pow": "Y", "shares": {"TO": 1}, **fields}
        return do("allocate_residual", allocation="R", network="grid", interfaces=[west], **WINTER)

    interfaces = [{"interface": "WEST", "branch": 1, "direction": 1, "min_mw": -300, "max_mw": 300}]
    before = [*START[:-1], network("X Y", [(1, 2, 0.1, 0)], interfaces=interfaces), grant("G", 100)]
    after = [six_month_auction(), *sold_out()]
    for slip in ({"winter_mw": 130}, {"shares": {"OTHER": 1}}):
        mend = [allocation() | {"reason": "a slip"}]
        yield Case(before, [allocation()], [allocation(**slip)], lambda market, mend=mend: mend, after)


@mending
def deny_right():
    def mend(market):
        return [do("reverse", position=market.books().latest(RightDenied).position, reason="a slip")]

    wrong = do("deny_right", participant="A", poi="X", pow="Y", reason="bonds")
    return Case([*START, monthly_auction(), bid("A", 50, 5, bid="a")], [], [wrong], mend, [clear()])
