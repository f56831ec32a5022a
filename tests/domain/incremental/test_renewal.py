"""Either of two Expansions lifts X to M from 100 to 160 MW. M to Y carries 160 MW, or 250 where it is stronger."""

import pytest

from tests.support.expansions import accept, award, request
from tests.support.market import do, network, parties


def grid(name, first_mw, second_mw=160):
    return network("X M Y", [(1, 2, 0.1, first_mw), (2, 3, 0.1, second_mw)], name)


def second(**more):
    return award(expansion="b", in_service="2017-07-01", **more)


@pytest.fixture
def market(rules):
    rules.today = "2017-01-01"
    rules.apply(
        *parties("DEV B", roles=["expander"]),
        grid("old", 100),
        grid("a", 160),
        grid("b", 160),
        grid("both", 220),
        request(after="a"),
        request(expansion="b", expander="B", after="b"),
    )
    rules.today = "2017-09-15"
    rules.apply(award())
    return rules


@pytest.mark.parametrize("answers", [[accept()], []], ids=["accepted", "not yet answered"])
def test_a_study_that_predates_another_expansion_must_be_renewed(market, answers):
    market.apply(*answers)
    market.refuses(second(), saying="predates the Expansion x")


def test_the_old_network_is_not_renewed_by_naming_copying_or_correcting_it(market):
    market.apply(accept(), grid("copy", 100))
    market.refuses(second(before="old", after="b"), saying="predates")
    market.refuses(second(before="copy", after="b"), saying="predates")
    market.apply(do("correct_limit", network="old", branch=1, rate_a_mw=101, reason="typing"))
    market.refuses(second(), saying="predates")
    market.refuses(second(before="old", after="b"), saying="predates")


def test_a_renewed_study_gives_only_what_the_second_expansion_adds(market):
    market.apply(accept())
    (awarded,) = market.apply(second(before="a", after="both"))
    assert {each.mw for each in awarded.quantities} == {0}


def test_loading_the_networks_afresh_renews_the_study(market):
    market.apply(accept(), grid("old", 160, 250), grid("b", 220, 250), second(), accept(expansion="b"))
    assert market.held("2017-11-01") == {"DEV": 60, "B": 60}


def test_an_award_that_was_rejected_leaves_the_study_standing(market):
    market.apply(do("reject_incremental", expansion="x"), second(), accept(expansion="b"))
    assert market.held("2017-11-01") == {"B": 60}
