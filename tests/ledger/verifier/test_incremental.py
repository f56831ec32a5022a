"""Incremental awards, their shares and their outage charges."""

from datetime import date
from decimal import Decimal

import pytest

from domain.holdings.events import RightGranted
from domain.incremental import events
from domain.trading.events import SecondaryTransferReported
from tests.support.campaign.stories import told
from tests.support.expansions import accept, award, cast, mw, request, step, upgrade
from tests.support.forgery import Forgery, mention, paying
from tests.support.market import YEAR, centralized, clear, do, grant, line, parties


@pytest.fixture(scope="module")
def story():
    return told("incremental")


def forged(market, kind, forge, **fields):
    forgery = Forgery(market)
    record = forgery.find(kind, **fields)
    forgery.change(record, **forge(record.event))
    return [each for each in forgery.findings() if each.startswith(f"event {record.position}:")]


def summer_of(mw, **capability):
    def forge(event):
        summer, winter = event.quantities
        found = summer.capability.model_copy(update={name: Decimal(value) for name, value in capability.items()})
        return {"quantities": (summer.model_copy(update={"mw": Decimal(mw), "capability": found}), winter)}

    return forge


def test_a_sound_history_is_proved_even_where_paths_share_a_gain(story):
    assert {each.verdict for each in story.findings()} == {"proved"}


@pytest.mark.parametrize(
    ("forge", "fault"),
    [
        (summer_of(61), "gains only 60.7"),
        (summer_of(59), "has only 59 MW"),
        (summer_of("59.5"), "not whole MW"),
        (summer_of(70, before_mw=90, unused_mw=90), "without the Expansion is not 90 MW"),
        (summer_of(70, after_mw=171), "not feasible"),
        (lambda event: {"start": date(2017, 10, 1)}, "should be 2017-11-01"),
        (lambda event: {"movements": ()}, "x/temporary/1"),
        (
            lambda event: {
                "partial_outages": {"one": (old := event.partial_outages["one"]).model_copy(update=summer_of(26)(old))}
            },
            "state one in summer",
        ),
    ],
)
def test_a_forged_award_is_found(story, forge, fault):
    mention(forged(story, events.IncrementalAwarded, forge, expansion="x", stage="final"), fault)


def test_a_forged_estimate_is_found(story):
    mention(forged(story, events.IncrementalEstimated, summer_of(61), expansion="x"), "gains only")


def test_an_award_that_runs_for_sixty_years_is_found(story):
    def longer(event):
        end = date(2077, 10, 31)
        return {"years": 60, "end": end, "movements": tuple(lot._replace(end=end) for lot in event.movements)}

    mention(forged(story, events.IncrementalAccepted, longer, expansion="x"), "from 20 to 50 years")


def test_a_termination_with_less_than_a_years_notice_is_found(story):
    def sooner(event):
        return {"end": date(2018, 4, 30), "last_end": date(2018, 10, 31)}

    mention(forged(story, events.IncrementalTerminated, sooner), "end is 2018-04-30, but should be 2018-10-31")


def test_an_outage_charge_that_is_too_low_or_missing_is_found(story):
    def cheaper(event):
        return {"total": Decimal(-1), "postings": paying(event, -1)}

    # Two hours at $9 and $10, on the 45 of 60 MW that DEV kept, less its part of 25 Partial Outage MW.
    mention(forged(story, events.OutageCharged, cheaper, participant="DEV"), "should total -$498.75")
    forgery = Forgery(story)
    forgery.drop(forgery.find(events.OutageCharged, participant="DEV"))
    mention(forgery.findings(), "DEV's outage charge on x/final/1 is $0.00, but should be $498.75")


def test_the_sale_of_one_path_of_several_is_found(story):
    forgery = Forgery(story)
    forgery.drop(forgery.find(SecondaryTransferReported))
    mention(forgery.findings(), "go all together")


def test_a_study_that_predates_another_expansion_is_found(rules):
    of_y = [
        each | {"expansion": "y"} for each in (request(before="new", after="newer"), award(in_service="2017-07-01"))
    ]
    rules.apply(*cast(), line(100, "old"), line(160, "new"), line(220, "newer"), request(), award(), accept(), *of_y)
    old = dict.fromkeys(("summer", "winter"), "old")
    mention(forged(rules, events.IncrementalAwarded, lambda _: {"before": old}), "predates the Expansion x")


@pytest.mark.parametrize(
    ("kind", "field"),
    [
        (events.IncrementalAccepted, "movements"),
        (events.IncrementalRejected, "reserved"),
        (events.HeadroomTransferred, "waiting"),
        (events.ReservedTccsActivated, "movements"),
        (events.HeadroomEnded, "reserved"),
    ],
)
def test_a_further_mw_of_an_upgrade_is_found(rules, kind, field):
    rules.apply(*upgrade(mw(80)), *parties("NEW"), accept(participant="B"), step("reject_incremental", participant="C"))
    rules.apply(step("transfer_headroom", developer="NEW", shares={"B": "0.1"}, reserved_share="0.1", years=20))
    rules.apply(step("end_headroom"), line(500), centralized(("1", 100, YEAR)), clear())
    rules.apply(do("close_auction", auction="T"), do("run_deadlines"))

    def more(event):
        return {field: tuple(lot._replace(mw=lot.mw + 1) for lot in getattr(event, field))}

    mention(forged(rules, kind, more), f"its {field} are out by 1 MW")


def test_an_acceptance_of_capability_that_was_granted_meanwhile_is_found(rules):
    rules.apply(*cast(), line(100, "old"), line(160, "new"), request(), award(), grant("B", 100, **YEAR), accept())
    forgery = Forgery(rules)
    record = forgery.find(RightGranted)
    forgery.change(record, mw=Decimal(101), movements=(record.event.movements[0]._replace(mw=Decimal(101)),))

    mention(forgery.findings(), "161 of 160 MW", "sold twice")


def test_an_award_alone_proves_nothing_of_outages_sales_or_reserves(rules):
    rules.apply(*cast(), line(100, "old"), line(160, "new"), request(), award(), accept())
    proved = {each.check for each in rules.findings() if each.verdict == "proved"}
    assert {"transfer_capability", "acceptance"} <= proved
    assert not proved & {"study_is_current", "incremental_sales", "outage_charges_complete", "reserve_in_effect"}


@pytest.mark.parametrize("years", [None, 10**6])
def test_a_duration_that_no_calendar_has_is_a_fault(story, years):
    findings = forged(story, events.IncrementalAccepted, lambda _: {"years": years}, expansion="x")
    mention(findings, "from 20 to 50 years")
