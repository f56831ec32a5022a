"""Stories of the back office and of the controls."""

from tests.simulation.world import REASON, TRADERS
from tests.support.market import NOVEMBER, do, grant, prices, transfer


def closing_the_books(dice):
    when = {"at": "2018-01-05"}
    revenue = do("record_congestion_revenue", month="2017-11", shares={"TO1": 2, "TO2": 1}, **when, **REASON)
    yield grant("A", dice.mw(), **dice.path())
    yield prices(*NOVEMBER.values(), correct="simulated", W=0, X=100, Y=250, Z=-75)
    yield revenue | {"amount": dice.price()}
    yield do("settle_month", month="2017-11", **when)
    yield do("record_payment", participant=dice.choice(TRADERS), amount=dice.price(), **when)
    yield revenue | {"amount": dice.price()}
    yield do("catch_up", kind="rent", **when, **REASON)
    yield from dice.undo("PaymentRecorded")
    yield from dice.undo("CongestionRevenueRecorded")
    yield do("withdraw_prices", start="2017-11-30", points=["X"], **when, **REASON)
    yield prices("2017-11-30", "2017-11-30", X=120)


def confirmed_sale(dice):
    path, declined = dice.path(), f"{dice.name} again"
    sale = {"buyer": "B", "actions": [transfer("A", "B", 5, tcc=dice.name, **path)], **REASON}
    yield do("set_controls", buyer_confirms=True)
    yield grant("A", 20, tcc=dice.name, **path)
    yield do("propose", proposal=dice.name, **sale)
    yield do("approve", proposal=dice.name, participant="B")
    yield do("propose", proposal=declined, **sale)
    yield do("decline", proposal=declined, participant="B")
    yield do("set_controls", buyer_confirms=False)


STORIES = [closing_the_books, confirmed_sale]
