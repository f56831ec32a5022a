import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tests.market")

from tests.market import Market  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture
def market(tmp_path):
    market = Market(tmp_path / "ledger.db")
    with market.app:
        yield market
