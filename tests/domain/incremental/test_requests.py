import pytest

from tests.support.expansions import XY, YZ, award, cast, mw, quantities, request, step


@pytest.fixture
def ready(market):
    market.apply(*cast())
    return market


def test_an_expansion_gets_three_estimates_and_no_holding(ready):
    ready.apply(request(mw(10, 11)), request(mw(20)), request(mw(30, path=YZ)))
    assert (quantities(ready, "estimate"), quantities(ready, "estimate", "winter")) == ([10, 20, 30], [11, 20, 30])
    assert ready.report("holdings") == []
    ready.refuses(request(mw(40)), saying="three estimates (19.2.4.2)")


def test_only_its_expander_requests(ready):
    ready.refuses(request(mw(10), expander="B"), saying="B lacks the role expander")
    ready.refuses(request(mw(10)), request(mw(10), expander="TO"), saying="the Expander of x is DEV")


def test_requests_before_november_2008_are_outside_the_procedures(ready):
    ready.refuses(request(mw(10), at="2008-10-31"), saying="record_holding")
    ready.apply(request(mw(10), at="2008-11-01"))


def test_a_request_precedes_commercial_operation(ready):
    ready.refuses(request(mw(10), expected_in_service="2017-02-01"), saying="must precede")
    ready.refuses(request(mw(10)), award(mw(10)), request(mw(20)), saying="too late")


def test_operation_is_expected_by_the_next_like_capability_period(ready):
    ready.refuses(request(mw(10), expected_in_service="2018-05-01"), saying="2018-04-30 (19.2.4.3)")
    ready.apply(request(mw(10), expected_in_service="2018-04-30"))


@pytest.mark.parametrize(
    ("ground", "saying"),
    [
        ("uncertain_effect", "reasonable certainty"),
        ("external_control", "Control Area"),
        ("generator_dependent", "operating state"),
        ("incomplete_request", "permits"),
    ],
)
def test_an_ineligible_expansion_gets_no_award(ready, ground, saying):
    ready.apply(request(mw(10)), step("deny_incremental", ground=ground))
    ready.refuses(award(mw(10)), saying=saying)
    assert ready.report("incremental")[0]["status"] == "denied"


def test_a_malformed_request_names_its_fault(ready):
    ready.refuses(request(before=None, after=None), saying="give the networks")
    ready.refuses(request(before={"summer": "old"}), saying="{summer, winter}")
    ready.refuses(request(), saying="unknown network 'old'")
    ready.refuses(request(mw(10), paths=[XY, XY]), saying="listed twice")
    ready.refuses(request(mw("10.5")), saying="summer_mw")
