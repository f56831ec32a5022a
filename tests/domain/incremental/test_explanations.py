import pytest

from domain.core.events import Event
from ledger.audit.explain import explain_event, explain_line
from tests.support.expansions import accept, award, cast, mw, outage, request, step, upgrade
from tests.support.market import YEAR, Market, centralized, clear, do, line, parties, prices


@pytest.fixture(scope="module")
def life(tmp_path_factory):
    """An Expansion x from request to termination, and an upgrade u whose Headroom is sold."""
    market = Market(tmp_path_factory.mktemp("life") / "ledger.db")
    of_upgrade = [
        *upgrade(mw(80), in_service="2017-07-01")[-2:],
        accept(participant="B"),
        step("reject_incremental", participant="C"),
        step("transfer_headroom", developer="NEW", shares={"B": "0.1"}, reserved_share="0.1", years=20),
        step("end_headroom"),
    ]
    with market.app:
        market.apply(
            *cast(), *parties("NEW"), line(100, "old"), line(160.7, "new"), line(125, "half"), line(500),
            request(), award(stage="temporary"), accept(), award(partial_outages={"one": "half"}), accept(),
            step("assign_incremental", seller="DEV", buyer="B", mw=20),
            step("terminate_incremental", portions=[50, 50], prohibited_points=["X"]),
            *({**each, "expansion": "u"} for each in of_upgrade),
            centralized(("1", 100, YEAR)), clear(), do("close_auction", auction="T"), do("run_deadlines"),
            *prices("2017-11-01", "2017-11-30", X=100, Y=lambda hour: 100 * hour.hour),
            outage(state="one"), do("settle_month", month="2017-11"),
        )  # fmt: skip
        yield market


def latest(view, name, **fields):
    records = view.books.records(Event)
    named = (each for each in records if type(each.event).__name__ == name)
    return [each for each in named if fields.items() <= dict(each.event).items()][-1]


def test_an_outage_charge_explains_down_to_its_hours(life):
    (charge,) = life.report("charges", kind="outage_charge", participant="DEV")
    with life.app.view() as view:
        explanation = explain_line(view, charge["line"])
    assert "  2017-11-20, 2 h, A, X to Y: 40 MW x $19.00 = $760.00" in explanation.lines
    assert "A - B = $760.00 - $316.666667 = $443.33 charged for 2017-11" in explanation.lines
    assert explanation.details[-1] == "2017-11-20 11:00-0500, B, X to Y: 2/3 of 25 MW x (11.00 - 1.00) = $166.666667"
    assert len(explanation.details) == 4
    assert any("Day-Ahead prices of 2017-11-20" in cause.summary for cause in explanation.causes)


@pytest.mark.parametrize(
    ("name", "saying"),
    [
        ("IncrementalAwarded", "160.7 MW with the Expansion - 100 MW without it; 60 whole MW"),
        ("IncrementalTerminated", "-20 MW of x/final/1 for DEV, in winter, 2018-11-01 to 2019-04-30"),
    ],
)
def test_quantities_are_explained(life, name, saying):
    with life.app.view() as view:
        explanation = explain_event(view, latest(view, name, expansion="x").position)
    assert saying in "\n".join(explanation.lines)
