from decimal import Decimal as D

import pytest

from domain.core.errors import Refused
from tests.support.expansions import YZ, accept, award, awarded, cast, mw, outage, request, reverse, step
from tests.support.market import NOVEMBER, bid, clear, do, line, monthly_auction, offer, prices, transfer

SETTLE = do("settle_month", month="2017-11")
FINALIZE = do("finalize_month", month="2017-11")
# X to Y pays $2 an hour, and Y to Z $3.
PRICES = prices("2017-11-01", "2017-11-30", X=100, Y=300, Z=600)
STATES = {"published_partial_outages": {"one-circuit": [mw(99, 25)], "elsewhere": [mw(10, path=YZ)]}}


@pytest.fixture
def running(market):
    market.apply(*awarded(mw(99, 60), **STATES), *PRICES)
    return market


def charged(market, *actions):
    market.apply(*actions, SETTLE)
    return {party: -amount for party, amount in market.owed(kind="outage_charge").items()}


def test_a_whole_outage_gives_back_the_rent_of_its_hours(running):
    assert charged(running, outage()) == {"DEV": 60 * 2 * 2}
    assert running.sums("journal", "account")["ISO:congestion_rent"] == -60 * 2 * (721 - 2)


def test_a_partial_outage_pays_a_minus_b(running):
    assert charged(running, outage(state="one-circuit")) == {"DEV": (60 - 25) * 2 * 2}


def test_partial_outage_tccs_may_lie_on_other_paths(running):
    assert charged(running, outage(state="elsewhere")) == {"DEV": (60 * 2 - 10 * 3) * 2}


def test_a_state_without_partial_outage_tccs_pays_the_whole_rent(running):
    running.refuses(outage(state="one circuit"), saying="did you mean 'one-circuit'")
    assert charged(running, outage(state="other-circuit")) == {"DEV": 240}
    assert "the whole rent is charged" in running.notes[0]


def test_every_path_of_the_award_is_charged(market):
    assert charged(market, *awarded(mw(60), mw(10, path=YZ)), *PRICES, outage()) == {"DEV": (60 * 2 + 10 * 3) * 2}


def test_negative_rent_is_given_back_too(market):
    assert charged(market, *awarded(mw(60, path={"poi": "Y", "pow": "X"})), *PRICES, outage()) == {"DEV": -240}


def test_a_temporary_award_pays_too(market):
    temporary = award(mw(50), stage="temporary")
    assert charged(market, *cast(), request(mw(60)), temporary, accept(), *PRICES, outage()) == {"DEV": 200}


def test_hours_follow_the_clock_change_and_the_months_end(running):
    repeated = outage("2017-11-05T00:00", "2017-11-05T02:00")
    assert charged(running, repeated, outage("2017-11-30T23:00", "2017-12-02")) == {"DEV": 120 * (3 + 1)}
    assert [row["hours"] for row in running.report("incremental-outages", month="2017-11")] == [3, 25]
    assert [row["hours"] for row in running.report("incremental-outages", month="2017-12")] == [25]


def test_forfeited_days_are_not_charged(market):
    late = accept(at="2017-11-21")
    out = outage("2017-11-20", "2017-11-22")
    assert charged(market, *cast(), request(mw(60)), award(mw(60)), late, *PRICES, out) == {"DEV": 120 * 24}


def test_the_expander_pays_for_tccs_that_it_has_sold(running):
    sales = transfer("DEV", "B", 20, primary_holder=True, **NOVEMBER), offer("DEV", 40), bid("C", 40, 5), clear()
    assert charged(running, line(60), monthly_auction(), *sales, outage()) == {"DEV": 240}
    assert "DEV" not in running.owed(kind="congestion_rent")


def test_an_assignee_pays_for_its_share_of_a_and_b(running):
    assigned = step("assign_incremental", seller="DEV", buyer="B", mw=20)
    assert charged(running, assigned, outage(state="one-circuit")) == {"DEV": D("93.33"), "B": D("46.67")}


@pytest.mark.parametrize(
    ("expander", "stated", "expected"),
    [("TO", {}, {}), ("TO", {"attachment_n": []}, {"TO": 240}), ("DEV", {"attachment_n": ["DEV"]}, {})],
)
def test_owners_under_attachment_n_are_exempt(market, expander, stated, expected):
    steps = request(mw(60), expander=expander), award(mw(60), **stated), accept()
    assert charged(market, *cast(), *steps, *PRICES, outage()) == expected


def test_the_expander_pays_for_what_it_assigned_to_an_exempt_party(running):
    assigned = step("assign_incremental", seller="DEV", buyer="TO", mw=20)
    assert charged(running, assigned, outage()) == {"DEV": 240}
    running.refuses({**assigned, "attachment_n": False}, saying="already has a share")


def test_the_expander_pays_when_its_assignee_assigns_on_to_an_exempt_party(running):
    assignments = [
        step("assign_incremental", seller="DEV", buyer="B", mw=20),
        step("assign_incremental", seller="B", buyer="TO"),
    ]
    assert charged(running, *assignments, outage(state="one-circuit")) == {"DEV": 140}


def test_outages_are_whole_hours_that_do_not_overlap(running):
    running.refuses(outage(end="2017-11-20T10:30"), saying="whole hours")
    running.refuses(outage(end="2017-11-20T10:00"), saying="must end after it starts")
    running.refuses(outage(), outage("2017-11-20T11:00", "2017-11-21"), saying="overlaps")
    running.refuses({**outage(), "expansion": "X"}, saying="did you mean 'x'")
    assert charged(running, outage(), outage("2017-11-20T12:00", "2017-11-20T13:00")) == {"DEV": 360}


def test_a_missing_price_is_never_zero(market):
    patchy = prices("2017-11-01", "2017-11-30", X=100, Y=300, Z=lambda hour: None if hour.hour == 9 else 600)
    assert charged(market, *awarded(mw(60), **STATES), *patchy, outage(state="elsewhere")) == {"DEV": 180}
    unpriced = outage("2017-11-21T09:00", "2017-11-21T10:00", state="elsewhere")
    market.refuses(unpriced, SETTLE, saying="missing on 2017-11-21 at Z")


def test_a_corrected_outage_or_price_is_settled_as_a_difference(running):
    running.apply(outage())
    wrong = running.position
    running.apply(SETTLE)
    settled = running.position
    assert charged(running, reverse(wrong)) == {}
    assert charged(running, outage(state="one-circuit")) == {"DEV": 140}
    assert charged(running, *prices("2017-11-20", "2017-11-20", correct="revised", Y=400)) == {"DEV": 210}
    assert [row["amount"] for row in running.report("charges", kind="outage_charge")] == [-240, 240, -140, -70]
    assert [row["amount"] for row in running.report("charges", as_of=settled, kind="outage_charge")] == [-240]
    assert running.apply(SETTLE) == []


def test_nothing_changes_a_final_months_charges(running):
    running.apply(outage(state="elsewhere"))
    recorded = running.position
    running.apply(SETTLE, FINALIZE)
    assignment = step("assign_incremental", seller="DEV", buyer="B")
    revised = prices("2017-11-20", "2017-11-20", correct="revised", Z=1)[0]
    for change in (outage("2017-11-30T23:00", "2017-12-02"), reverse(recorded), assignment, revised):
        running.refuses(change, saying="2017-11 is final")
    with pytest.raises(Refused) as refusal:
        running.apply(reverse(recorded))
    assert refusal.value.code == "final"
    running.apply(outage("2017-12-01", "2017-12-02"), *prices("2017-11-21", "2017-11-21", correct="revised", Z=1))


def test_a_wrong_award_is_reversed_latest_step_first(market):
    market.apply(
        *cast(), *PRICES, request(mw(60)), award(mw(50), stage="temporary"), accept(), award(mw(600)), accept()
    )
    acceptance = market.position
    assert charged(market, outage()) == {"DEV": 2400}
    market.refuses(reverse(acceptance - 1), saying=f"first reverse event {acceptance}")
    market.apply(reverse(acceptance), reverse(acceptance - 1))
    assert market.held("2017-11-01") == {"DEV": 50}
    assert charged(market, award(mw(60)), accept()) == {"DEV": 240}
    assert market.owed(kind="congestion_rent") == {"DEV": 60 * 2 * 721}
