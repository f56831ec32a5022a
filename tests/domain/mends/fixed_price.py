"""Each Fixed Price action, taken wrongly and then mended."""

from domain.fixed_price import events
from tests.support.fixed_price import (
    AWARD,
    COMPUTED,
    FLAT,
    SETUP,
    TWO_YEARS,
    auctions,
    congestion,
    convert,
    deflator,
    eta,
    extend,
    nominate,
    notice,
    offered,
    pay,
    priced,
    reassign,
    renewal,
    run,
    year_from,
)
from tests.support.market import bid, centralized, do, grant, line, parties
from tests.support.mending import Case, mending

JANUARY = {"at": "2018-01-15"}
START = [each | JANUARY for each in (*SETUP, *parties("C", roles=["lse"]))]
ETA, CONVERT = eta(**JANUARY), convert(**JANUARY)
CONVERTED = [*START, ETA, CONVERT, pay(50_000, "2018-05-01")]
PAID_UP = [*START, ETA, CONVERT, pay(500_000, "2018-01-15", in_advance=True)]
OFFERING = centralized(("1", 20, TWO_YEARS), ("2", 75, year_from("2018-05-01")), fixed_price_percent=5)
OPENED = [*START, line(1000) | JANUARY, OFFERING | JANUARY]
BOUGHT = [*OPENED, *(each | JANUARY for each in (notice(), priced(3000), nominate(), AWARD))]
RENEWABLE = [*BOUGHT, pay(120_000, "2018-05-01", in_advance=True)]
OPEN_2020, NOTICE_2020, PRICED_2020, RENEW_2020 = renewal(2020, "fp")


def in_january(*actions):
    return [each | JANUARY for each in actions]


def reverse(market, kind, index=-1):
    found = [each.position for each in market.ledger.log.records if type(each.event) is kind]
    return do("reverse", position=found[index], reason="a mistake")


def again(action):
    """The action as a correction, dated on the day of the mend."""
    return {name: value for name, value in action.items() if name != "at"} | {"reason": "a mistake"}


def correct(tcc="fp", **fields):
    return do("correct_fixed_price", tcc=tcc, reason="a mistake", **fields)


def report(name, *columns):
    return lambda market: [[row[each] for each in columns] for row in market.report(name)]


@mending
def record_deflator():
    return Case(
        before=[*START, *auctions(), in_january(*congestion())],
        right=in_january(FLAT),
        wrong=in_january(deflator(y2015=100, y2016=10, y2017=100)),
        after=[*in_january(ETA, COMPUTED), run("2018-05-01")],
        mend=lambda market: [FLAT, correct()],
    )


@mending
def register_eta():
    etas = report("etas", "eta", "participant", "mw")
    yield Case(START, [ETA], [ETA | {"holder": "NEW"}], lambda m: [reverse(m, events.EtaRegistered), ETA], same=etas)
    yield Case(START, [], [ETA], lambda market: [reverse(market, events.EtaRegistered)], same=etas)
    yield Case(START, [ETA | {"mw": 60}], [ETA], lambda m: [do("amend_eta", eta="e", mw=60, reason="r")], same=etas)


@mending
def amend_eta():
    before = [*START, grant("LSE", 50, tcc="g", start="2018-02-01", end="2018-04-30") | JANUARY, ETA | {"right": "g"}]
    ended = do("amend_eta", eta="e", end="2018-03-31", reason="terminated", **JANUARY)
    yield Case(before, [ended], [ended | {"end": "2018-02-28"}], lambda market: [again(ended)])
    yield Case(before, [], [ended], lambda market: [reverse(market, events.EtaAmended)])
    cut = do("amend_eta", eta="e", mw=5, reason="r", at="2018-05-02")
    yield Case(CONVERTED, [], [cut, do("catch_up", at="2018-05-02")], lambda m: [reverse(m, events.EtaAmended)])


@mending
def convert_eta():
    before, billed = [*START, ETA], [run("2018-05-01")]
    moved = [reassign(40, "2018-05-01", **JANUARY), *billed]
    yield Case(before, [CONVERT], [CONVERT | {"mw": 5}], lambda market: [correct(mw=50)], after=moved)
    yield Case(before, [], [CONVERT], lambda market: [reverse(market, events.FixedPriceAwarded)], after=moved[1:])
    paid = [pay(50_000, "2018-05-01"), run("2018-05-20")]
    yield Case(before, [CONVERT], [CONVERT | {"price": 10_000}], lambda market: [correct(price=1000)], after=paid)
    right, wrong = CONVERT | {"revenue_shares": {"TO1": 1}}, CONVERT | {"revenue_shares": {"TO2": 1}}
    yield Case(before, [right], [wrong], lambda market: [correct(revenue_shares={"TO1": 1})], after=paid)
    anew = [correct(mw=0), CONVERT | {"tcc": "ten"}]
    yield Case(before, [CONVERT], [CONVERT | {"years": 5}], lambda market: anew)


@mending
def elect_ten_years():
    before = [*(each | {"at": "2009-01-15"} for each in (*SETUP, eta(end="2008-10-31")))]
    fields = {"eta": "e", "tcc": "fp", "start": "2009-05-01", "certified": True, "price": 1000, "at": "2009-01-15"}
    elect = do("elect_ten_years", mw=50, **fields)
    return Case(before, [elect], [elect | {"mw": 15}], lambda market: [correct(mw=50)])


@mending
def offer_extension():
    offers = report("fixed-price-offers", "price", "deadline", "status")
    lapsed = [run("2027-12-01")]
    wrong = offered(notice_deadline="2027-07-01", price=200)
    yield Case(PAID_UP, [offered()], [wrong], lambda market: [again(offered())], after=lapsed, same=offers)
    yield Case(PAID_UP, [], [wrong], lambda m: [reverse(m, events.ExtensionOffered)], after=lapsed, same=offers)


@mending
def extend_fixed_price():
    before = [*PAID_UP, offered()]
    yield Case(before, [extend()], [extend(mw=5)], lambda market: [correct("x2028", mw=50)])
    yield Case(before, [], [extend()], lambda market: [reverse(market, events.FixedPriceAwarded)])


@mending
def decline_extension():
    declined = do("decline_extension", tcc="fp", at="2027-12-01")
    return Case(
        [*PAID_UP, offered()], [extend()], [declined], lambda m: [reverse(m, events.ExtensionDeclined), extend()]
    )


@mending
def set_fixed_price_deadlines():
    right = do("set_fixed_price_deadlines", auction="2020", nomination_deadline="2020-03-20", at="2020-02-01")
    return Case(
        before=[*RENEWABLE, OPEN_2020, NOTICE_2020, PRICED_2020],
        right=[right],
        wrong=[right | {"nomination_deadline": "2020-02-20"}],
        after=[run("2020-03-01")],
        mend=lambda market: [right],
        same=report("fixed-price-offers", "status"),
    )


@mending
def notice_to_purchase():
    after = in_january(priced(3000), nominate(), AWARD)
    right = notice(average_load_mw=30)
    wrong = in_january(notice(), *after)
    yield Case(OPENED, after[:1], wrong, lambda market: [reverse(market, events.PurchaseIntended)])
    yield Case(
        before=OPENED,
        right=in_january(right, priced(3000), nominate(mw=30), AWARD),
        wrong=wrong,
        mend=lambda market: [again(right)],
    )


@mending
def notice_to_renew():
    after = [
        bid("B", 1000, 1, auction="2020", at="2020-02-01"),
        do("clear_round", auction="2020", round="1", at="2020-02-02"),
    ]
    before = [*RENEWABLE, OPEN_2020]
    yield Case(before, [NOTICE_2020], [NOTICE_2020 | {"mw": 4}], lambda market: [again(NOTICE_2020)], after)
    yield Case(before, [NOTICE_2020], [], lambda market: [again(NOTICE_2020)], after)
    yield Case(before, [], [NOTICE_2020], lambda market: [reverse(market, events.RenewalIntended)], after)


@mending
def nominate_fixed_price():
    before = [*OPENED, *in_january(notice(), notice("NEW"), priced(3000), nominate("NEW", tcc="new"))]
    right, after = in_january(nominate()), [AWARD | JANUARY, run("2018-05-01")]
    yield Case(before, right, in_january(nominate(mw=4)), lambda market: [again(nominate())], after)
    yield Case(before, right, [], lambda market: [again(nominate())], after)
    yield Case(before, [], right, lambda market: [reverse(market, events.FixedPriceNominated)], after)


@mending
def award_fixed_price():
    return Case(BOUGHT[:-1], [], BOUGHT[-1:], lambda market: [again(nominate(mw=0))])


@mending
def renew_fixed_price():
    before = [*RENEWABLE, OPEN_2020, NOTICE_2020, PRICED_2020]
    yield Case(before, [RENEW_2020], [RENEW_2020 | {"mw": 4}], lambda market: [correct("2020", mw=40)])
    forgone = [RENEW_2020 | {"mw": 0}]
    yield Case(before, [RENEW_2020], forgone, lambda m: [reverse(m, events.RenewalRightLapsed), RENEW_2020])
    yield Case(before, forgone, [RENEW_2020], lambda m: [reverse(m, events.FixedPriceAwarded), *forgone])


@mending
def pay_fixed_price():
    before = [*CONVERTED, do("finalize_fixed_price", tcc="fp", at="2018-06-01")]
    paid, after = pay(50_000, "2019-05-01"), [run("2019-06-01")]
    yield Case(before, [], [paid], lambda market: [reverse(market, events.FixedPricePaymentReceived)], after)
    yield Case(before, [], [paid], lambda m: [do("refund_fixed_price", tcc="fp", amount=50_000, reason="r")], after)
    short = paid | {"amount": 5000}
    yield Case(before, [paid], [short], lambda m: [reverse(m, events.FixedPricePaymentReceived), paid], after)


@mending
def refund_fixed_price():
    refund = do("refund_fixed_price", tcc="fp", amount=500, reason="r", at="2018-05-02")
    return Case(CONVERTED, [], [refund], lambda m: [reverse(m, events.FixedPricePaymentRefunded)], [run("2018-06-01")])


@mending
def surrender_fixed_price():
    stop = do("surrender_fixed_price", tcc="fp", start="2021-05-01", at="2018-06-01")
    after = [reassign(40, "2019-05-01", at="2018-07-01")]
    yield Case(CONVERTED, [], [stop], lambda market: [reverse(market, events.FixedPriceSurrendered)], after)
    early = stop | {"start": "2020-05-01"}
    yield Case(CONVERTED, [stop], [early], lambda market: [reverse(market, events.FixedPriceSurrendered), stop])


@mending
def reassign_load():
    right = reassign(40, "2019-05-01", at="2019-04-01")
    after = [reassign(50, "2019-05-01", tcc="fp/NEW", to="C", at="2019-04-02"), run("2019-05-01")]
    for wrong in (right | {"load_mw": 14}, right | {"start": "2019-04-15"}):
        yield Case(CONVERTED, [right], [wrong], lambda m: [reverse(m, events.FixedPriceReassigned, 0), right], after)
    later = [reassign(50, "2020-05-01", to="C", at="2019-04-02"), run("2019-05-01")]
    yield Case(CONVERTED, [], [right], lambda market: [reverse(market, events.FixedPriceReassigned, 0)], later)


@mending
def correct_fixed_price():
    right = correct(mw=45, price=900, at="2018-05-02")
    yield Case(CONVERTED, [right], [right | {"mw": 4, "price": 90}], lambda market: [again(right)])
    yield Case([*START, ETA, CONVERT], [], [correct(mw=0, **JANUARY)], lambda market: [CONVERT | {"tcc": "again"}])
