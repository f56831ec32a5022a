"""Which registration a decision should have seen."""

import pytest

from domain.participants.corrections import registration_at
from tests.support.market import do, line, parties

LATER = "2017-09-10"


def limit(dollars, **more):
    return do("register_participant", participant="A", credit_limit=dollars, **{"at": LATER, **more})


@pytest.mark.parametrize(
    ("since", "dollars"),
    [
        ([], 1000),
        ([limit(200)], 1000),
        ([limit(200, at="2017-09-01T10:00")], 1000),
        ([limit(200, at="2017-09-01")], 1000),
        ([limit(200, at="2017-08-31")], 200),
        ([limit(200, reason="a slip")], 200),
        ([limit(200), limit(200, reason="a slip")], 200),
        ([limit(200, reason="a slip"), limit(300)], 200),
        ([limit(200), limit(300, reason="the new limit was mistyped")], 1000),
    ],
)
def test_a_decision_follows_a_change_that_is_dated_in_time_or_corrects_what_it_saw(rules, since, dollars):
    rules.apply(*parties("A", credit_limit=1000), line(100))
    position = rules.position
    rules.apply(*since)
    assert registration_at(rules.books(), "A", position).credit_limit == dollars


def test_a_later_registration_counts_only_if_it_was_left_out(rules):
    rules.apply(line(100))
    position = rules.position
    rules.apply(limit(200))
    assert registration_at(rules.books(), "A", position) is None
    rules.apply(limit(200, reason="it was left out"))
    assert registration_at(rules.books(), "A", position).credit_limit == 200
