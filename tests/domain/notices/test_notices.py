from datetime import date

import pytest

from tests.support.market import NOVEMBER, clear, do, line, monthly_auction, owners, parties


def notice(kind, *items, **more):
    return do("post_notice", **{"notice": "N", "kind": kind, "text": "See the items", "items": items, **more})


@pytest.mark.parametrize(
    ("kind", "unit"),
    [
        ("transfer_capability", "MW"),
        ("interface_flows", "MW"),
        ("constrained_hours", "hours"),
        ("outage_schedule", "MW"),
        ("study_results", "MW"),
    ],
)
def test_each_kind_of_notice_is_posted_by_term_and_class_of_hours(market, kind, unit):
    items = ({"element": "EAST", "hours": hours, "value": 300, **NOVEMBER} for hours in ("on_peak", "off_peak"))
    market.apply(notice(kind, *items))
    rows = market.report("notices", kind=kind)
    assert [(row["element"], row["start"], row["hours"], row["value"], row["unit"]) for row in rows] == [
        ("EAST", date(2017, 11, 1), hours, 300, unit) for hours in ("on_peak", "off_peak")
    ]


def test_a_revised_notice_replaces_the_old_one_which_stays_readable(market):
    market.apply(notice("dispute_procedure", text="Write within 5 days"))
    assert market.apply(notice("dispute_procedure", text="Write within 5 days")) == []
    market.apply(notice("dispute_procedure", text="Write within 7 days"))
    assert [(row["version"], row["text"]) for row in market.report("notices")] == [(2, "Write within 7 days")]
    assert [(row["version"], row["text"]) for row in market.report("notices", as_of=1)] == [(1, "Write within 5 days")]


def test_a_notice_may_come_before_its_auction_and_says_so(market):
    market.apply(notice("general", auction="T"))
    assert "has not opened" in market.notes[0]
    assert len(market.report("notices", auction="T")) == 1


@pytest.mark.parametrize(
    ("kind", "item", "saying"),
    [
        ("outage_schedule", {}, "an outage needs its start and end"),
        ("outage_schedule", {"start": "2017-11-01"}, "both start and end"),
        ("outage_schedule", {"start": "2017-11-02", "end": "2017-11-01"}, "before it starts"),
        ("study_results", {}, "give its value, in MW"),
        ("constrained_hours", {"value": -1}, "cannot be negative"),
        ("constrained_hours", {"value": 353, "hours": "on_peak", **NOVEMBER}, "only 352 such hours"),
    ],
)
def test_an_item_that_cannot_be_right_is_refused(market, kind, item, saying):
    market.refuses(notice(kind, {"element": "EAST", **item}), saying=saying)


def test_every_transmission_owner_and_nobody_else_is_told_of_an_inaccurate_power_flow(market):
    word = do("notify_owners", auction="T", round="1", text="Branch 1 had the wrong rating")
    market.apply(*parties("A"), line(100), monthly_auction())
    market.refuses(word, saying="has not cleared")
    market.apply(clear())
    market.refuses(word, saying="nobody to notify")
    market.apply(*owners("TO TP"), word)
    told = [(row["participant"], row["cause"]) for row in market.report("owner-notices")]
    assert (told, market.report("notices")) == ([("TO", "inaccurate"), ("TP", "inaccurate")], [])
