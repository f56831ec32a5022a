"""The small parts of the core that the subjects build their events from."""

from datetime import date
from decimal import Decimal as D

import pytest
from pydantic import ValidationError

from domain.auctions.events import RoundPlan
from domain.core.calendar import Term, months_from, span_of, years_from

NOVEMBER = Term(date(2017, 11, 1), date(2017, 11, 30))


def test_a_value_copies_from_its_source_only_the_fields_that_it_is_not_given():
    plan = RoundPlan.based_on(NOVEMBER, round="1", end=date(2017, 12, 31))
    assert plan == RoundPlan(round="1", start=date(2017, 11, 1), end=date(2017, 12, 31))
    assert RoundPlan.based_on(RoundPlan.based_on(plan, percent=D(50)), percent=None) == plan


@pytest.mark.parametrize("given", [{}, {"round": "1", "percnet": D(50)}])
def test_a_field_that_is_missing_or_misspelt_is_an_error(given):
    with pytest.raises(ValidationError):
        RoundPlan.based_on(NOVEMBER, **given)


def test_a_span_covers_terms_that_come_in_any_order():
    terms = [NOVEMBER, years_from(date(2017, 5, 1), 1), months_from(date(2017, 1, 1), 2)]
    assert span_of(terms) == Term(date(2017, 1, 1), date(2018, 4, 30))
