import pytest

from ledger.application import Application
from ledger.audit.signing import trees
from ledger.demo.samples import write_samples
from ledger.demo.season import run_season
from tests.compatibility.fixtures import fixtures
from tests.support.evidence import restored
from tests.support.forgery import Forgery

STORED = {each.name: each for each in fixtures()}


@pytest.fixture(scope="package", params=[*STORED, "demo"])
def sound_ledger(request, tmp_path_factory):
    """Each stored ledger, which together hold every type of event, and the demo's. Tests must not write to it."""
    folder = tmp_path_factory.mktemp("sound")
    if request.param in STORED:
        ledger = restored(folder / "ledger.db", STORED[request.param].export.read_bytes().splitlines())
    else:
        write_samples(folder)
        ledger = Application(str(folder / "ledger.db"), create=True)
        list(run_season(ledger, folder))
    with ledger:
        yield ledger


@pytest.fixture
def saving_often(monkeypatch):
    monkeypatch.setattr(trees, "SAVE_EVERY", 4)


@pytest.fixture
def forge(market):
    return lambda: Forgery(market)
