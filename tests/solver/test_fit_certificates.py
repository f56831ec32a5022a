"""A forger shares the room in another way that is just as feasible."""

import pytest

from solver import fitting
from solver.api import Claim
from solver.checker import FlowChecker
from tests.support.networks import claims_on, fitted, held, line, network, triangle

PRO_RATA = claims_on(line(100), Claim("X", "Y", 150), Claim("X", "Y", 50))
MESHED = claims_on(triangle(100), Claim("A", "C", 150), Claim("B", "C", 150))
STAR = network("XYZW", [(1, 2, 0.1, 100.5), (2, 3, 0.1), (1, 4, 0.1, 9.5)])
RELYING = claims_on(STAR, Claim("X", "Z", 100), Claim("X", "Z", 100), Claim("Y", "W", 20))


def faults(request, mw, /, **sharing):
    certificate = fitted(request).certificate
    last = certificate.sharings[-1].model_copy(update=sharing)
    forged = certificate.model_copy(update={"sharings": (*certificate.sharings[:-1], last)})
    return " | ".join(FlowChecker().review_fit(request, mw, forged).faults)


def test_the_shadow_price_is_where_the_bid_curves_meet():
    (sharing,) = fitted(PRO_RATA).certificate.sharings
    assert (sharing.mw, [limit.shadow_price for limit in sharing.limits]) == ((75, 25), [pytest.approx(0.5)])


@pytest.mark.parametrize(
    ("mw", "sharing", "fault"),
    [
        ((76, 24), {}, "claim 0 got 76 MW, but its share comes to 75 MW"),
        ((74, 25), {}, "claim 0 got 74 MW"),
        ((76, 25), {}, "overloads branch 1"),
        ((75,), {}, "1 answers for 2 claims"),
        ((76, 24), {"mw": (76, 24)}, "its share is 75.0000 MW"),
        ((60, 20), {"mw": (60, 20)}, "not a full limit"),
        ((75, 25), {"held_mw": {1: 25}}, "held back"),
        ((75, 25), {"total_weight": 1}, "weight to the total"),
    ],
)
def test_another_sharing_is_a_fault(mw, sharing, fault):
    assert fault in faults(PRO_RATA, mw, **sharing)


def test_the_curves_answer_does_not_pass_for_the_greatest_total():
    curve = fitted(MESHED)
    found = FlowChecker().review_fit(MESHED.model_copy(update={"objective": "total"}), curve.mw, curve.certificate)
    assert "more MW could fit in all" in found.faults[0]


def test_a_lost_counterflow_is_shared_too():
    assert [sharing.held_mw for sharing in fitted(RELYING).certificate.sharings] == [{}, {2: 9}]
    assert "claim 0 got 55 MW" in faults(RELYING, (55, 54, 9))
    assert "held back" in faults(RELYING, (55, 54, 9), held_mw={1: 54.9, 2: 9})


def test_trimming_leaves_no_step_that_fits(monkeypatch):
    monkeypatch.setattr(fitting, "MOST_SHARINGS", 1)
    result = fitted(RELYING)
    assert (result.certificate.trimmed, sum(result.mw)) == (True, 118)
    assert "another step of it fits" in faults(RELYING, (55, 50, 9))


def test_a_cut_with_no_certificate_is_unproved_unless_it_was_needless():
    assert [len(each) for each in FlowChecker().review_fit(PRO_RATA, (50, 50), None)] == [0, 1]
    assert FlowChecker().review_fit(claims_on(line(100), Claim("X", "Y", 50)), (40,), None).faults


def test_a_reviewer_may_number_the_stretches_in_its_own_way():
    request = PRO_RATA.model_copy(update={"stretches": (held(0), held(20))})
    result = fitted(request)
    reordered = request.model_copy(update={"stretches": request.stretches[::-1]})
    assert FlowChecker().review_fit(reordered, result.mw, result.certificate) == ([], [])
