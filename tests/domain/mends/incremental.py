from tests.support.expansions import accept, award, awarded, cast, mw, outage, request, step, upgrade
from tests.support.market import bid, clear, do, line, monthly_auction, parties, prices
from tests.support.mending import Case, mending
from tests.support.retyping import retyped, reversal_of

AUCTION = [line(100), *(each | {"at": "2017-09-10"} for each in (monthly_auction(), bid("C", 200, 1), clear()))]
UPGRADE = [*upgrade(mw(80)), *parties("NEW"), accept(participant="B"), step("reject_incremental", participant="C")]


def awards(market):
    return [{**row, "position": None} for row in market.report("incremental")]


def shares(market):
    return market.report("incremental-shares")


@mending
def request_incremental():
    return retyped(cast(), request(mw(60)), "IncrementalEstimated", same=awards, published=[mw(6)])


@mending
def deny_incremental():
    denial = step("deny_incremental", ground="uncertain_effect")
    return retyped([*cast(), request(mw(60))], denial, "IncrementalDenied", same=awards)


@mending
def award_incremental():
    def mend(market):
        return [
            reversal_of(market, "IncrementalAccepted"),
            reversal_of(market, "IncrementalAwarded"),
            award(mw(20)),
            accept(),
        ]

    return Case([*cast(), request(mw(20))], [award(mw(20))], [award(mw(60))], mend, [accept(), *AUCTION])


@mending
def accept_incremental():
    return retyped([*cast(), request(mw(60)), award(mw(60))], accept(), "IncrementalAccepted", AUCTION, years=50)


@mending
def reject_incremental():
    rejection = step("reject_incremental", participant="B")
    return retyped(upgrade(mw(80)), rejection, "IncrementalRejected", AUCTION, shares, participant="C")


@mending
def transfer_headroom():
    right = step("transfer_headroom", developer="NEW", shares={"B": "0.1"})
    return retyped(UPGRADE, right, "HeadroomTransferred", shares={"B": "0.4"})


@mending
def end_headroom():
    return retyped(UPGRADE, step("end_headroom"), "HeadroomEnded", same=shares)


@mending
def record_outage():
    settled = [prices("2017-11-01", "2017-11-30", X=0, Y=100), do("settle_month", month="2017-11", at="2017-12-05")]
    return retyped(awarded(mw(60)), outage(), "OutageRecorded", settled, end="2017-11-21T12:00")


@mending
def terminate_incremental():
    return retyped(awarded(mw(60)), step("terminate_incremental"), "IncrementalTerminated", portions=[50, 50])
