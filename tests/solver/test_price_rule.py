"""A forger keeps the awards, and states other prices that also support them."""

import pytest

from solver.api import PriceProof
from solver.checker import FlowChecker
from tests.support.networks import buy, cleared, line, network, round_on

EXACTLY_FULL = round_on(line(100), buy(60, 5), buy(40, 4), buy(30, 2))
IN_SERIES = round_on(network("XMY", [(1, 2, 0.1, 100), (2, 3, 0.1, 100)]), buy(200, 8))
FORMAT_1 = {"edition": 1, "price_proof": None}


def review(request, shadow_prices=None, prices=None, **changes):
    result = cleared(request)
    if shadow_prices is not None:
        pairs = zip(result.certificate.binding, shadow_prices, strict=True)
        changes["binding"] = tuple(limit.model_copy(update={"shadow_price": price}) for limit, price in pairs if price)
    forged = {"certificate": result.certificate.model_copy(update=changes), "prices": prices or result.prices}
    return FlowChecker().review(request, result.model_copy(update=forged))


def test_the_proof_of_the_lowest_winning_bid():
    proof = cleared(EXACTLY_FULL).certificate.price_proof
    assert proof.most_paid_mw == {1: pytest.approx(-100)}
    assert 100 * proof.purchases_weight + sum(proof.least_norm_mw.values()) == pytest.approx(4)


@pytest.mark.parametrize(
    "stated",
    [{}, FORMAT_1, {"price_proof": None}, {"price_proof": PriceProof(most_paid_mw={2: -100}, purchases_weight=0.02)}],
)
def test_a_halved_price_is_a_fault(stated):
    assert review(EXACTLY_FULL, [2], ({"X": 0, "Y": 2},), **stated).faults


def test_a_sliver_of_a_losing_bid_cannot_set_the_price():
    proof = PriceProof(most_paid_mw={2: -100}, purchases_weight=0.02)
    assert review(EXACTLY_FULL, [2], ({"X": 0, "Y": 2},), unrounded_mw={2: 1.5e-6}, price_proof=proof).faults


def test_a_full_limit_cannot_be_hidden_by_a_sliver():
    request = round_on(line(100), buy(100, 5))
    found = review(request, [0], ({"X": 0, "Y": 0},), unrounded_mw={0: 99.99999}, price_proof=PriceProof())
    assert any(found)


@pytest.mark.parametrize("stated", [{}, FORMAT_1])
def test_limits_in_series_cannot_split_the_price_unevenly(stated):
    (fault,) = review(IN_SERIES, [8, 0], ({"X": 0, "M": 8, "Y": 8},), **stated).faults
    assert "small" in fault


def test_a_proof_cannot_name_an_order_that_is_not_there():
    assert "not in the round" in review(EXACTLY_FULL, price_proof=PriceProof(most_paid_mw={9: -100})).faults[0]


@pytest.mark.parametrize("request_", [EXACTLY_FULL, IN_SERIES, round_on(line(100), buy(500, 3)), round_on(line(9))])
def test_simple_prices_of_format_1_are_proved_without_a_proof(request_):
    assert review(request_, **FORMAT_1) == ([], [])


def test_others_are_unproved():
    fork = network("XYZ", [(1, 2, 0.1, 100), (1, 3, 0.1, 50)])
    found = review(round_on(fork, buy(100, 7), buy(50, 3, "XZ")), **FORMAT_1)
    assert (found.faults, len(found.unproved)) == ([], 1)
