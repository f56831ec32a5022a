import os

import pytest
from hypothesis import settings

pytest.register_assert_rewrite(
    "tests.support.market", "tests.support.forgery", "tests.support.command", "tests.support.fixed_price"
)

from ledger.audit.verify import verify  # noqa: E402
from tests.support import postgres  # noqa: E402
from tests.support.command import tccledger  # noqa: E402, F401
from tests.support.market import Market, MemoryMarket, faults_and_defects  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def postgres_server():
    if missing := postgres.what_is_missing():
        (pytest.fail if os.environ.get("TCCLEDGER_REQUIRE_ALL_TESTS") else pytest.skip)(missing)
    with postgres.Server() as server:
        yield server


@pytest.fixture
def new_location(request, tmp_path):
    """Gives a place for a ledger in either kind of database."""

    def new(kind, name="ledger.db"):
        return str(tmp_path / name) if kind == "sqlite" else request.getfixturevalue("postgres_server").new_schema()

    return new


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, new_location):
    """Runs the test on each database."""
    return new_location(request.param)


@pytest.fixture
def market(request, new_location):
    """At `location` if the test asks for that too, else on the database that TCCLEDGER_TEST_DATABASE names.

    Whatever a test leaves behind must pass `verify`, unless the test is marked `unsound`.
    """
    if "location" in request.fixturenames:
        market = Market(request.getfixturevalue("location"))
    else:
        market = Market(new_location(os.environ.get("TCCLEDGER_TEST_DATABASE", "sqlite")))
    with market.app:
        yield market
        if not request.node.get_closest_marker("unsound"):
            assert faults_and_defects(verify(market.app).verdicts) == []


@pytest.fixture
def rules():
    """This is a market on the fast tier. Whatever a test leaves behind must pass the independent checks."""
    market = MemoryMarket()
    yield market
    assert faults_and_defects(market.findings()) == []
