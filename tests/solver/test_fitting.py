import pytest

from solver.api import Claim, SolverError
from solver.checker import FlowChecker
from tests.support.networks import claims_on, fitted, held, line, network, triangle


def test_the_curve_cuts_by_impact():
    result = fitted(claims_on(triangle(100), Claim("A", "C", 150), Claim("B", "C", 150)))
    assert (result.mw, [limit.element for limit in result.binding]) == ((90, 120), ["branch 1"])


def test_the_total_favours_the_lighter_path():
    assert fitted(claims_on(triangle(100), Claim("A", "C", 150), Claim("B", "C", 150), objective="total")).mw == (
        75,
        150,
    )


@pytest.mark.parametrize("objective", ["curve", "total"])
@pytest.mark.parametrize("size", [100, 1e6, 1e9])
def test_claims_on_one_path_share_pro_rata_however_large(objective, size):
    claims = Claim("X", "Y", 3 * size), Claim("X", "Y", size)
    assert fitted(claims_on(line(100), *claims, objective=objective)).mw == (75, 25)


@pytest.mark.parametrize(("step_mw", "mw"), [(1, 60), (0.1, 60.7), (None, 60.75)])
def test_as_much_as_fits_is_rounded_down(step_mw, mw):
    assert fitted(claims_on(line(160.75), Claim("X", "Y", 1e6), stretches=[held(100)], step_mw=step_mw)).mw == (mw,)


def test_claims_that_all_fit_keep_their_exact_mw():
    assert fitted(claims_on(line(100), Claim("X", "Y", 99.5), Claim("X", "Y", 0.5))).mw == (99.5, 0.5)
    assert fitted(claims_on(line(100))).mw == ()


def test_rounding_a_counterflow_down_cuts_those_who_relied_on_it_alike():
    claims = Claim("X", "Z", 100), Claim("X", "Z", 100), Claim("Y", "W", 20)
    star = network("XYZW", [(1, 2, 0.1, 100.5), (2, 3, 0.1), (1, 4, 0.1, 9.5)])
    assert fitted(claims_on(star, *claims)).mw == (54, 54, 9)


def test_a_counterflow_that_fits_whole_keeps_its_fraction_if_others_rely_on_it():
    claims = Claim("X", "Y", 100), Claim("X", "Y", 100), Claim("Y", "X", 9.5)
    assert fitted(claims_on(line(100.5), *claims)).mw == (55, 55, 9.5)


def test_a_claim_competes_only_in_its_own_stretches():
    claims = Claim("X", "Y", 200, (0,)), Claim("X", "Y", 200, (1,))
    assert fitted(claims_on(line(100), *claims, stretches=[held(20), held(130)], scale=2)).mw == (40, 0)


def test_added_overloads_leave_out_what_fixed_flows_already_break():
    request = claims_on(line(100), Claim("X", "Y", 10), stretches=[held(130)])
    assert FlowChecker().added_overloads(request, (0,)) == []
    assert [limit.flow_mw for limit in FlowChecker().added_overloads(request, (1,))] == [131]
    with pytest.raises(SolverError, match="one number for each"):
        FlowChecker().added_overloads(request, (1, 2))
