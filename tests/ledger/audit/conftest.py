import pytest

from tests.support.forgery import close_an_auction, settle_november


@pytest.fixture
def auction(market):
    return close_an_auction(market)


@pytest.fixture
def settled(auction):
    return settle_november(auction)
