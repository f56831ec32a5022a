"""How a subject shows that each of its actions can be mended. tests/domain/mends holds the cases."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

CASES = {}


class Case(NamedTuple):
    """One history takes the `right` actions. Its twin takes the `wrong` ones, and mends them after all the rest."""

    before: Sequence
    right: Sequence
    wrong: Sequence
    mend: Callable
    """It is given the twin's market, and gives the actions of one batch."""
    after: Sequence = ()
    same: Callable = lambda market: None
    """It reads whatever must be equal too, and shows in neither holdings nor money."""


def mending(case):
    """Mark a function that is named as an action. It gives one Case, or yields several."""
    CASES[case.__name__] = case
    return case
