"""The certificate of a fit, checked by the checks' own arithmetic."""

from decimal import Decimal
from random import Random

import pytest

from ledger.verifier.core.verdicts import Inconsistent, problems
from ledger.verifier.network.fits import Fitted, fit
from ledger.verifier.network.spare_capacity import SpareCapacity
from solver.api import Claim, Study
from solver.local import LocalSolver
from tests.support.networks import claims_on, line
from tests.support.random_studies import random_fit

SHARED_LINE = claims_on(line(100), Claim("X", "Y", 150), Claim("X", "Y", 50))


def exact(number):
    return None if number is None else Decimal(f"{number:.9f}")


def findings(request, mw, certificate):
    spare = SpareCapacity(Study(networks=request.networks, stretches=request.stretches), request.scale)
    claims = [
        Fitted("a claim", each[:2], exact(each.mw), exact(own)) for each, own in zip(request.claims, mw, strict=True)
    ]
    stored = certificate and certificate.model_dump(mode="json", exclude_defaults=True)
    found = fit(spare, claims, stored, exact(request.step_mw), total_first=request.objective == "total")
    return [(each.verdict, each.detail) for each in problems(found)]


def test_the_solvers_sharing_of_awkward_limits_is_proved():
    certified = 0
    for seed in range(40):
        request = random_fit(Random(seed))
        request = request.model_copy(update={"claims": tuple(each._replace(stretches=()) for each in request.claims)})
        result = LocalSolver().fit(request)
        certified += result.certificate is not None
        assert findings(request, result.mw, result.certificate) == [], seed
    assert certified > 20


def test_a_favour_that_is_feasible_is_a_fault_with_a_certificate_and_unproved_without():
    result = LocalSolver().fit(SHARED_LINE)
    assert result.mw == (75, 25)
    assert ("fault", "the claim from X to Y got 80 MW, but its share comes to 75 MW") in findings(
        SHARED_LINE, (80, 20), result.certificate
    )
    assert [verdict for verdict, _ in findings(SHARED_LINE, (80, 20), None)] == ["unproved"]


@pytest.mark.parametrize("shadow_price", [0.5, 1 - 80 / 150, 1 - 20 / 50])
def test_no_shadow_price_supports_a_favour(shadow_price):
    certificate = LocalSolver().fit(SHARED_LINE).certificate
    (sharing,) = certificate.sharings
    limits = tuple(each.model_copy(update={"shadow_price": shadow_price}) for each in sharing.limits)
    forged = certificate.model_copy(
        update={"sharings": (sharing.model_copy(update={"mw": (80, 20), "limits": limits}),)}
    )
    assert "before rounding, but its share is" in findings(SHARED_LINE, (80, 20), forged)[0][1]


def test_a_limit_that_is_not_full_cannot_excuse_a_deeper_cut():
    certificate = LocalSolver().fit(claims_on(line(80), *SHARED_LINE.claims)).certificate
    with pytest.raises(Inconsistent, match="not full"):
        findings(SHARED_LINE, (60, 20), certificate)
