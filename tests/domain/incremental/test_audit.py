from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest

from domain.core.books import Books
from domain.core.events import Event
from domain.core.explain import Review, Unproven, findings
from ledger.audit.explain import explain_event, explain_line
from ledger.audit.verify import verify
from projections.history import ProjectedHistory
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


def faults(market, name, forge, **fields):
    with market.app.view() as view:

        def books_as_of(position):
            history = ProjectedHistory(view.history.connection, view.history.events, position)
            return Books(history, view.books.services, view.books.at)

        record = latest(view, name, **fields)
        forged = record.event.model_copy(update=forge(record.event))
        found = findings(forged, Review(record._replace(event=forged), view.books, books_as_of))
        return " ".join(each for each in found if not isinstance(each, Unproven))


def test_a_true_history_verifies_and_says_what_it_took_on_trust(life):
    result = verify(life.app)
    assert result.findings == []
    assert ["recorded as published" in str(each) for each in result.unproven] == [True, True]


def one_more_mw(field):
    return lambda event: {field: tuple(lot._replace(mw=lot.mw + 1) for lot in getattr(event, field))}


@pytest.mark.parametrize(
    ("name", "field"),
    [
        ("IncrementalAccepted", "movements"),
        ("IncrementalRejected", "reserved"),
        ("IncrementalAssigned", "movements"),
        ("IncrementalTerminated", "movements"),
        ("HeadroomTransferred", "waiting"),
        ("ReservedTccsActivated", "movements"),
        ("HeadroomEnded", "reserved"),
    ],
)
def test_forged_mw_are_found(life, name, field):
    assert "should be" in faults(life, name, one_more_mw(field))


def quantities(mw, **capability):
    def forge(event):
        first, second = event.quantities
        found = first.capability.model_copy(update=capability)
        return {"quantities": (first.model_copy(update={"mw": D(mw), "capability": found}), second)}

    return forge


@pytest.mark.parametrize(
    ("forge", "saying"),
    [
        (quantities(61), "gains only 60.7 MW"),
        (quantities(59), "has only 59 MW"),
        (quantities("59.5"), "not whole MW"),
        (quantities(70, before_mw=D(90), unused_mw=D(90)), "on old is not 90 MW"),
        (quantities(70, after_mw=D(171)), "not feasible"),
        (lambda event: {"start": date(2017, 10, 1)}, "should take effect on 2017-11-01"),
        (lambda event: {"movements": ()}, "does not end the temporary award"),
    ],
)
def test_a_forged_award_is_found(life, forge, saying):
    assert saying in faults(life, "IncrementalAwarded", forge, expansion="x")


def test_a_forged_estimate_or_partial_outage_is_found(life):
    assert "gains only" in faults(life, "IncrementalEstimated", quantities(61), expansion="x")

    def inflated(event):
        state = event.partial_outages["one"]
        return {"partial_outages": {"one": state.model_copy(update=quantities(26)(state))}}

    assert "state one in summer" in faults(life, "IncrementalAwarded", inflated, expansion="x")


def test_a_step_that_its_rule_refuses_is_found(life):
    assert "from 20 to 50" in faults(life, "IncrementalAccepted", lambda event: {"years": 99})
    assert "must end after" in faults(life, "OutageRecorded", lambda event: {"end": event.start})


def test_a_forged_outage_charge_is_found(life):
    def cheaper(event):
        return {"postings": (replace(event.postings[0], amount=D(-1)),)}

    assert "amount is -1, but should be -443.33" in faults(life, "OutageCharged", cheaper, participant="DEV")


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
