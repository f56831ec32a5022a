"""The campaign of wrong rules replaces lines of the domain, so each must still be where it looks."""

from benchmarks.wrong_rules.faults import FAULTS
from benchmarks.wrong_rules.wrong_line import fits


def test_each_wrong_rule_finds_its_line_exactly_once():
    assert [f"{each.file}: {each.right}" for each in FAULTS if not fits(each)] == []
