import pytest

from tests.support.forgery import close_an_auction


@pytest.fixture
def auction(rules):
    return close_an_auction(rules)
