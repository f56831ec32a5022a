"""Each event is forged into a well-chained ledger, where verify must find it."""

from dataclasses import replace
from decimal import Decimal

import pytest

from domain.capacity.fitting import Fit, Fitted
from domain.core.errors import Refused
from domain.core.events import Entry
from ledger.application import Application
from ledger.audit.explain import Viewer, explain_event
from ledger.audit.verify import verify
from solver.api import FitResult
from tests.support.capacity import (
    REDUCE,
    allocate_aars,
    allocate_rcrrs,
    annual_auction,
    convert_aars,
    convert_etcnl,
    convert_rcrrs,
    correct,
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


def up_to(market, name):
    market.apply(*list(STORY.values())[: list(STORY).index(name)])
    return STORY[name]


def faults_of_forged(market, action, name, forge):
    with market.app.view() as view:
        market.batch(action).decide(view.books)
        pending = [
            each._replace(event=forge(each.event)) if type(each.event).__name__ == name else each
            for each in view.books.pending
        ]
    market.app.store.append(market.app.store.head(), pending)
    return " ".join(map(str, verify(market.app).findings))


def one_more(event: Entry):
    """Of its MW or its dollars, or else of the MW that it allocates."""
    if event.postings:
        return event.model_copy(update={"postings": (replace(event.postings[0], amount=event.postings[0].amount + 1),)})
    if event.movements:
        *others, last = event.movements
        return event.model_copy(update={"movements": (*others, last._replace(mw=last.mw + 1))})
    field = "pairs" if hasattr(event, "pairs") else "aars"
    return event.model_copy(update={field: tuple(e.model_copy(update={"mw": e.mw + 1}) for e in getattr(event, field))})


@pytest.mark.unsound
@pytest.mark.parametrize("name", STORY)
def test_an_event_with_one_more_than_its_rule_gives_is_found(market, name):
    action = up_to(market, name)
    assert verify(market.app).findings == []
    faults = faults_of_forged(market, action, name, one_more)
    assert "should be" in faults or "do not add up" in faults


def test_every_event_is_explained_and_none_is_left_unchecked(market):
    first = market.position + 1
    events = market.apply(*STORY.values())
    with market.app.view() as view:
        explained = {
            type(event).__name__: "\n".join(explain_event(view, position).lines)
            for position, event in enumerate(events, first)
        }
    for name, arithmetic in WORKINGS.items():
        assert arithmetic in explained[name]
    market.apply(correct(market.report("conversions")[-1]["position"]))
    assert verify(market.app).unproven == []


def test_an_owner_reads_its_own_cut_but_not_the_limits_or_other_sets(market):
    market.apply(grant("A", 130, tcc="secret", reducible=True, **YEAR), REDUCE)
    with market.app.view() as view:
        text = "\n".join(explain_event(view, market.position, Viewer("TO")).lines)
    assert "1300 MW become 909 MW" in text
    assert "secret" not in text
    assert "branch 1" not in text
    assert "on trust" in str(verify(market.app).unproven[0])


@pytest.mark.unsound
@pytest.mark.parametrize(("mw", "fault"), [(1001, "it overloads"), (999, "cuts more than"), ("999.5", "in steps of 1")])
def test_a_reduction_that_is_consistent_but_wrong_is_found(market, mw, fault):
    def forge(event):
        fit = Fit(scope=event.fits[0].scope, claims=(Fitted(name="set", claimed_mw=1300, mw=mw),))
        sets = (event.sets[0].model_copy(update={"mw_after": Decimal(mw)}),)
        moved = (event.movements[0]._replace(mw=Decimal(mw) - 1300),)
        return event.model_copy(update={"fits": (fit,), "sets": sets, "movements": moved})

    assert fault in faults_of_forged(market, REDUCE, "CapacityReduced", forge)


@pytest.mark.unsound
def test_a_late_notice_is_found(market):
    market.apply(REDUCE, do("post_timeline", auction="T", conversion_deadline="2017-08-01"))
    late = correct(None, convert_etcnl("set", 5))
    assert "forfeited" in faults_of_forged(
        market, late, "EtcnlConverted", lambda e: e.model_copy(update={"reason": None})
    )


@pytest.mark.unsound
def test_a_correction_that_was_not_carried_through_the_rounds_is_found(market):
    market.apply(REDUCE, allocate_aars(), clear("year"))
    with market.app.view() as view:
        market.batch(correct(None, convert_aars(20))).decide(view.books)
        conversion = next(each for each in view.books.pending if type(each.event).__name__ == "AarsConverted")
    market.app.store.append(market.app.store.head(), [conversion._replace(position=market.position + 1)])
    assert "that round was not redone" in " ".join(map(str, verify(market.app).findings))


def test_a_solvers_infeasible_answer_is_not_recorded(market):
    class Generous:
        def fit(self, request):
            return FitResult(mw=tuple(claim.mw for claim in request.claims))

    services = replace(market.app.services, solver=Generous)
    with Application(market.location, services=services) as app, pytest.raises(Refused, match="check: it overloads"):
        app.write(market.batch(REDUCE))


def test_published_quantities_are_listed_as_not_proved(market):
    market.apply(allocate_aars(aars=[{"poi": "X", "pow": "Y", "mw": 900}]))
    assert ["as published" in str(each) for each in verify(market.app).unproven] == [True]
