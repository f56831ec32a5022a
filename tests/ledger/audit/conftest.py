import pytest

from tests.support.forgery import close_an_auction
from tests.support.market import do, prices


@pytest.fixture
def auction(market):
    return close_an_auction(market)


@pytest.fixture
def settled(auction):
    """Each of November's 721 hours paid $1.50 a MW."""
    auction.apply(*prices("2017-11-01", "2017-11-30", X=25, Y=175), do("settle_month", month="2017-11"))
    return auction
