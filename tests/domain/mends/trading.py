from tests.support import expansions
from tests.support.market import bid, clear, do, grant, line, monthly_auction, owners, parties, points
from tests.support.market import transfer as sale
from tests.support.mending import Case, mending
from tests.support.retyping import retyped

CAST = [*parties("A B C"), *owners("TO"), line(100), *points("Z W"), grant("A", 60, tcc="g")]
AUCTION = [monthly_auction(at="2017-09-10"), bid("C", 200, 1, at="2017-09-10"), clear(at="2017-09-10")]
TWO_PATHS = expansions.awarded(expansions.mw(60, 50), expansions.mw(10, path=expansions.YZ))


@mending
def direct_sale():
    right = sale("TO", "B", 10, action="direct_sale")
    return retyped([*CAST, grant("TO", 40, "etcnl")], right, "DirectSaleMade", AUCTION, mw=30)


@mending
def transfer():
    return retyped(CAST, sale("A", "B", 10), "SecondaryTransferReported", buyer="C", primary_holder=True)


@mending
def elect_primary_holder():
    right = do("elect_primary_holder", owner="B", tcc="g", start="2017-12-01")
    return retyped([*CAST, sale("A", "B", 10)], right, "PrimaryHolderElected", start="2018-01-01")


@mending
def unbundle():
    return retyped(CAST, do("unbundle", holder="A", tcc="g", via=["Z"]), "TccUnbundled", via=["W"])


@mending
def retire():
    right = do("retire", holder="A", tcc="g", mw=10, price=2, funded_by={"TO": 1}, reason="oversold")
    return retyped(CAST, right, "TccRetired", AUCTION, mw=20, price=20)


@mending
def transfer_incremental():
    right = expansions.step("transfer_incremental", seller="DEV", buyer="B", end="2019-10-31")
    return retyped(TWO_PATHS, right, "SecondaryTransferReported", buyer="C")


@mending
def assign_incremental():
    right = expansions.step("assign_incremental", seller="DEV", buyer="B")
    return retyped(TWO_PATHS, right, "IncrementalAssigned", buyer="C")


@mending
def elect_grandfathered():
    right = do("elect_grandfathered", holder="A", tcc="g", kind="grandfathered_right", start="2017-12-01")
    return retyped(CAST, right, "GrandfatheredFormElected", start="2018-01-01")


@mending
def terminate_agreement():
    right = do("terminate_agreement", tcc="g", end="2018-01-31", reason="by consent")
    return retyped(CAST, right, "AgreementTerminated", AUCTION, end="2017-10-31")


@mending
def reverse():
    wrong = do("reverse", tcc="g", reason="a slip")
    return Case(CAST, [], [wrong], lambda market: [grant("A", 60, tcc="g", at="2017-09-01")], AUCTION)
