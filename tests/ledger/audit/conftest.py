import pytest

from tests.support.forgery import Forgery
from tests.support.market import bid, clear, do, line, monthly_auction, parties, prices


@pytest.fixture
def auction(market):
    """On a line of 100 MW, A won 60 MW and B 40 MW at $4, and C's bid of $2 lost."""
    market.apply(
        *parties("A B C"),
        line(100),
        monthly_auction(),
        bid("A", 60, 5, bid="a"),
        bid("B", 70, 4, bid="b"),
        bid("C", 30, 2, bid="c"),
        clear(),
        do("close_auction", auction="T"),
    )
    return market


@pytest.fixture
def settled(auction):
    """Each of November's 721 hours paid $1.50 a MW."""
    auction.apply(*prices("2017-11-01", "2017-11-30", X=25, Y=175), do("settle_month", month="2017-11"))
    return auction


@pytest.fixture
def forge(market, tmp_path):
    return lambda: Forgery(market, tmp_path)
