"""Each step that prepares capacity explains its arithmetic."""

from dataclasses import replace

import pytest

from domain.core.errors import Refused
from ledger.application import Application
from ledger.audit.explain import explain_event
from ledger.disclosure.viewer import Viewer
from solver.api import FitResult
from tests.support.capacity import (
    REDUCE,
    allocate_aars,
    allocate_rcrrs,
    annual_auction,
    convert_aars,
    convert_etcnl,
    convert_rcrrs,
    etcnl,
)
from tests.support.market import YEAR, bid, clear, do, grant, network, owners, parties, points

INTERFACE = {"interface": "WEST", "branch": 1, "direction": 1, "min_mw": -1100, "max_mw": 1100}
SHARES = {"interface": "WEST", "poi": "Y", "pow": "X", "shares": {"TO": 1}}
STORY = {
    "GrandfatheredFormElected": do(
        "elect_grandfathered", at="2017-08-01", holder="A", tcc="eta", kind="grandfathered_tcc"
    ),
    "TccUnbundled": do("unbundle", holder="A", tcc="back", via=["W"]),
    "AgreementTerminated": do("terminate_agreement", tcc="eta", end="2018-08-31", reason="by consent"),
    "CapacityReduced": REDUCE,
    "EtcnlConverted": convert_etcnl("set", 40),
    "RcrrsAllocated": allocate_rcrrs("YX"),
    "RcrrsConverted": convert_rcrrs(10, poi="Y", pow="X"),
    "AarsAllocated": allocate_aars(),
    "AarsConverted": convert_aars(20),
    "ResidualCapacityAllocated": do("allocate_residual", allocation="R", network="grid", interfaces=[SHARES], **YEAR),
    "AarCharged": clear("year"),
}
WORKINGS = {
    "GrandfatheredFormElected": "+110 MW A: eta (grandfathered_tcc)",
    "TccUnbundled": "(W - Y) + (X - W) = X - Y",
    "AgreementTerminated": "-110 MW A: eta",
    "CapacityReduced": "1300 MW become 1000 MW",
    "EtcnlConverted": "5% of (1000 MW of set), rounded down: 50 MW",
    "RcrrsAllocated": "2200 MW x $1.00 / $1.00 = 2200 MW",
    "RcrrsConverted": "rounded down: 110 MW",
    "AarsAllocated": "960 MW x 25% sold annually x 0.1 of the load, rounded down: 24 MW",
    "AarsConverted": "rounded down: 24 MW",
    "ResidualCapacityAllocated": "1100 MW in the study - -1110 MW of existing rights leave 2210",
    "AarCharged": "20 MW x $10.00 = $200.00",
}


@pytest.fixture
def market(market):
    grid = network("X Y", [(1, 2, 0.1, 1100)], interfaces=[INTERFACE])
    rights = (
        grant("A", 110, "grandfathered_right", tcc="eta", **YEAR),
        grant("A", 10, poi="Y", pow="X", tcc="back", **YEAR),
    )
    market.apply(*owners("TO"), *parties("A"), *parties("BLUE", roles=["lse"]), grid, *points("W"), *rights)
    market.apply(etcnl("set", 1300, reducible=True, **YEAR), annual_auction(), bid("A", 5000, 10, "year"))
    return market


def test_every_event_is_explained(market):
    first = market.position + 1
    events = market.apply(*STORY.values())
    with market.app.view() as view:
        explained = {
            type(event).__name__: "\n".join(explain_event(view, position).lines)
            for position, event in enumerate(events, first)
        }
    for name, arithmetic in WORKINGS.items():
        assert arithmetic in explained[name]


def test_an_owner_reads_its_own_cut_but_not_the_limits_or_other_sets(market):
    market.apply(grant("A", 130, tcc="secret", reducible=True, **YEAR), REDUCE)
    with market.app.view() as view:
        text = "\n".join(explain_event(view, market.position, Viewer("TO", books=view.books)).lines)
    assert "1300 MW become 909 MW" in text
    assert "secret" not in text
    assert "branch 1" not in text


def test_a_solvers_infeasible_answer_is_not_recorded(market):
    class Generous:
        def fit(self, request):
            return FitResult(mw=tuple(claim.mw for claim in request.claims))

    services = replace(market.app.services, solver=Generous)
    with Application(market.location, services=services) as app, pytest.raises(Refused, match="check: it overloads"):
        app.write(market.batch(REDUCE))
