import pytest

from tests.support.fixed_price import (
    AWARD,
    SETUP,
    TWO_YEARS,
    audit,
    convert,
    eta,
    nominate,
    notice,
    pay,
    priced,
    year_from,
)
from tests.support.market import centralized, line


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


@pytest.fixture
def opened(market):
    """1,000 MW: a fifth for two years, 5% at a Fixed Price, and the rest for one year."""
    rounds = ("1", 20, TWO_YEARS), ("2", 75, year_from("2018-05-01"))
    market.apply(line(1000), centralized(*rounds, fixed_price_percent=5, revenue_shares={"TO1": 1}))
    return market


@pytest.fixture
def bought(opened):
    opened.apply(notice(), priced(3000), nominate(), AWARD)
    return opened


@pytest.fixture
def paid_up(market):
    """40 of the ETA's 50 MW, paid for until 2028-04-30."""
    market.apply(eta(), convert(mw=40), pay(400_000, "2018-01-15", in_advance=True))
    return market
