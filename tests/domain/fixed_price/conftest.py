import pytest

pytest.register_assert_rewrite("tests.support.fixed_price")

from tests.support.fixed_price import SETUP, audit, convert, eta, pay  # noqa: E402


@pytest.fixture
def market(market):
    """Whatever a test records must also pass its checks."""
    market.today = "2018-01-15"
    market.apply(*SETUP)
    yield market
    audit(market)


@pytest.fixture
def converted(market):
    """50 MW at $1,000 for ten years from 2018-05-01, with the first year paid."""
    market.apply(eta(), convert(revenue_shares={"TO1": 2, "TO2": 1}), pay(50_000, "2018-05-01"))
    return market
