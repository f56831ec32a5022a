import pytest

from tests.simulation.tally import Tally


@pytest.fixture(scope="session")
def tally():
    """With -s, the run ends by saying how much it did."""
    counts = Tally()
    yield counts
    print(f"\n{counts}")
