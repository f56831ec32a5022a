import pytest

from tests.support.market import line, owners, parties


@pytest.fixture
def rules(rules):
    """TO owns the capacity of a 100 MW line. OTHER takes each round's residual, and so would bear any shortfall."""
    rules.apply(*owners("TO OTHER"), *parties("A B G H"), line(100))
    return rules
