import pytest

from tests.support.forgery import close_an_auction, settle_november


@pytest.fixture
def auction(rules):
    return close_an_auction(rules)


@pytest.fixture
def settled(auction):
    return settle_november(auction)
