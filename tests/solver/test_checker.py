"""A forger who knows the format, and rewrites the certificate to match."""

import pytest

from solver.checker import FlowChecker
from tests.support.networks import buy, cleared, held, line, network, round_on, sell, triangle

ROUND = round_on(line(100.5), buy(60, 5), buy(50, 4), buy(30, 2))


def faults(request=ROUND, limit=None, certificate=None, **changes):
    result = cleared(request)
    binding = tuple(each.model_copy(update=limit) for each in result.certificate.binding)
    forged = result.certificate.model_copy(update={"binding": binding, **(certificate or {})})
    return " | ".join(FlowChecker().faults(request, result.model_copy(update={"certificate": forged, **changes})))


@pytest.mark.parametrize(
    ("forgery", "fault"),
    [
        ({"steps": (60, 40)}, "2 awards for 3 orders"),
        ({"steps": (61, 39, 0)}, "more than its order"),
        ({"steps": (10**400, -1, 0)}, "negative or more"),
        ({"steps": (60, 41, 0)}, "overload branch 1 in the base case (stretch 0) by 0.5000 MW"),
        ({"steps": (60, 39, 1)}, "worse price than it named"),
        ({"prices": ()}, "prices for 0 periods"),
        ({"prices": ({"X": 0},)}, "see Y"),
        ({"prices": ({"X": 0, "Y": 3.9999},)}, "shadow prices give 4.0000"),
        ({"prices": ({"X": 0, "Y": 4.00001},)}, "shadow prices give 4.0000"),
        ({"limit": {"element": "branch 9"}}, "no limit on branch 9"),
        ({"limit": {"contingency": "storm"}}, "no limit on branch 1 after the loss of storm"),
        ({"limit": {"stretch": -1}}, "no limit on"),
        ({"limit": {"shadow_price": -4}}, "negative"),
        ({"limit": {"shadow_price": 1e300}}, "beyond all reason"),
        ({"limit": {"limit_mw": 100}}, "not what the certificate states"),
        ({"certificate": {"value": 461}}, "value is 461.0000"),
        ({"certificate": {"bound": 460}}, "bound is 460.0000"),
        ({"certificate": {"unrounded_mw": {7: 1}}}, "order 7"),
        ({"certificate": {"unrounded_mw": {1: 45}}}, "unrounded awards overload"),
        ({"certificate": {"unrounded_mw": {}}}, "0.5000 MW to spare"),
        ({"certificate": {"skipped_contingencies": ("branch 1",)}}, "skipped"),
    ],
)
def test_a_damaged_result_is_a_fault(forgery, fault):
    assert fault in faults(**forgery)


def test_a_price_that_the_orders_do_not_support_is_a_fault():
    found = faults(limit={"shadow_price": 3}, prices=({"X": 0, "Y": 3},), certificate={"bound": 471.5})
    assert found == "order 1 (buy 50 MW from X to Y at 4.0) is better than the clearing price, but was passed over"


def test_a_better_bid_cannot_be_passed_over_in_the_unrounded_awards():
    assert "order 0 " in faults(steps=(59, 41, 0), certificate={"value": 459, "unrounded_mw": {1: 41.5}})


def test_nor_under_cover_of_rounding():
    found = faults(steps=(59, 41, 0), certificate={"value": 459, "unrounded_mw": {0: 60, 1: 40.5}})
    assert found == "order 0 (buy 60 MW from X to Y at 5.0) was passed over, and rounding does not explain it"


def test_nor_in_favour_of_a_bid_on_another_path():
    request = round_on(triangle(100.1), buy(100, 10, "AC"), buy(500, 3, "BC"))
    found = faults(request, steps=(99, 102), certificate={"value": 1296, "unrounded_mw": {0: 100, 1: 100.3}})
    assert found == "order 0 (buy 100 MW from A to C at 10.0) was passed over, and rounding does not explain it"


def test_room_cannot_be_left_unsold_under_cover_of_rounding():
    found = faults(steps=(60, 39, 0), limit={"flow_mw": 99}, certificate={"value": 456})
    assert found == "order 1 (buy 50 MW from X to Y at 4.0) was passed over, and rounding does not explain it"


def test_a_loss_far_beyond_rounding_is_a_fault_even_if_no_single_exchange_mends_it():
    chain = network("XMY", [(1, 2, 0.1, 100.5), (2, 3, 0.1, 100.5)])
    request = round_on(chain, buy(100, 50), buy(200, 1, "XM"), buy(200, 1, "MY"))
    found = faults(request, steps=(0, 100, 100), certificate={"value": 200, "unrounded_mw": {0: 100, 1: 0.5, 2: 0.5}})
    assert found.startswith("the awards are worth 4801.00 less")


def test_a_release_cannot_be_held_back_without_proof():
    request = round_on(line(100), sell(30), stretches=[held(50)])
    assert "nothing shows that 30.0000 MW could not be" in faults(request, steps=(10,))


def test_an_exceeded_limit_cannot_be_hidden():
    assert "does not say" in faults(round_on(line(100), stretches=[held(130)]), certificate={"exceeded": ()})
