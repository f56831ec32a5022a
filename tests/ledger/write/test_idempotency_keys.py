"""An action that changes nothing still uses its key."""

from tests.support.market import do, parties


def credit_limits(market):
    return [row["credit_limit"] for row in market.report("participants")]


def test_a_late_repeat_does_not_undo_what_came_between(market):
    market.apply(*parties("A", credit_limit=100))
    (unchanged,) = parties("A", credit_limit=100, key="k")
    assert [type(each).__name__ for each in market.apply(unchanged)] == ["KeyUsed"]
    market.apply(*parties("A", credit_limit=5))
    assert (market.apply(unchanged), credit_limits(market)) == ([], [5])


def test_its_key_is_refused_for_other_content(rules):
    rules.apply(do("run_deadlines", key="k"))
    rules.refuses(*parties("A", key="k"), saying="already used for an action with other content")


def test_a_repeatable_action_uses_its_key_once(rules):
    assert [len(rules.apply(do("run_deadlines", key="k"))) for _ in range(2)] == [1, 0]
