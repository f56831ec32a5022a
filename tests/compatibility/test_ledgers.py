"""Ledgers that earlier releases wrote open whole, and read as they did."""

import json

import pytest

from domain.registry import event_types
from ledger.application import Application
from ledger.audit.backup import export_lines, restore
from ledger.audit.explain import explain_event, explain_line, explain_tcc
from ledger.audit.verify import verify
from ledger.inputs.actions import read_actions
from projections.registry import reports
from projections.reporting import Query
from tccledger import Ledger
from tests.compatibility.fixtures import fixtures, report_of

ADD_A_FIXTURE = (
    "Leave the recorded fixtures as they are. Add a folder to tests/compatibility, with a short scenario.yaml "
    "that has what is missing and a queries.yaml, and run: python -m tests.compatibility.record FOLDER"
)


@pytest.fixture(scope="module", params=fixtures(), ids=lambda each: each.name)
def stored(request):
    return request.param


@pytest.fixture(scope="module", params=["database", "export"])
def opened(request, stored, tmp_path_factory):
    """The place of a ledger that the tests share, and do not write to."""
    location = tmp_path_factory.mktemp("stored") / "ledger.db"
    if request.param == "database":
        stored.copy_database(location)
    else:
        with Application(str(location), create=True) as application, stored.export.open("rb") as lines:
            restore(application, stored.export.name, lines)
    return str(location)


@pytest.fixture
def copy(stored, tmp_path):
    stored.copy_database(tmp_path / "copy.db")
    with Ledger(tmp_path / "copy.db") as ledger:
        yield ledger


def assert_reports_as_recorded(stored, ledger):
    for key in stored.queries():
        expected = stored.expected(key)
        rows = [{column: row[column] for column in expected[0]} for row in stored.read(ledger, key)]
        assert rows == expected, key


def test_it_exports_the_same_events_and_hashes(stored, opened):
    with Application(opened) as application:
        assert list(map(json.loads, export_lines(application, application.store.head()))) == stored.lines()


def test_it_verifies_up_to_its_last_hash(stored, opened):
    lines = stored.lines()
    with Application(opened) as application:
        result = verify(application, checkpoint=f"{len(lines)}:{lines[-1]['hash']}")
    assert (list(map(str, result.findings)), result.head.position) == ([], len(lines))


def test_its_reports_are_as_recorded(stored, opened):
    with Ledger(opened) as ledger:
        assert_reports_as_recorded(stored, ledger)


def test_it_restores_into_postgresql(stored, new_location):
    location = new_location("postgresql")
    with Application(location, create=True) as application, stored.export.open("rb") as lines:
        assert restore(application, stored.export.name, lines).hash == stored.lines()[-1]["hash"]
    with Ledger(location) as ledger:
        assert_reports_as_recorded(stored, ledger)


def test_every_charge_is_explained_down_to_its_event(stored, opened):
    with Application(opened) as application, application.view() as view:
        for charge in application.report("charges", Query()):
            found = explain_line(view, charge["line"])
            *workings, _section = found.lines
            assert workings, found.title
            assert f"{abs(charge['amount']):,.2f}" in found.title
            assert charge["position"] in found.positions


def test_every_event_and_tcc_is_explained(stored, tmp_path):
    stored.copy_database(tmp_path / "copy.db")
    with Application(str(tmp_path / "copy.db")) as application, application.view() as view:
        for position in range(1, view.history.position + 1):
            assert explain_event(view, position).title.startswith(f"Event {position},")
        for holding in application.report("holdings", Query()):
            assert holding["owner"] in explain_tcc(view, holding["tcc"]).participants


def test_it_takes_new_events(stored, copy, tmp_path):
    copy.apply(
        [{"action": "register_participant", "participant": "NEWCOMER"}, {"action": "run_deadlines", "at": "2030-01-01"}]
    )
    assert copy.position > len(stored.lines())
    with Application(str(tmp_path / "copy.db")) as application:
        assert list(map(str, verify(application).findings)) == []


def test_it_still_knows_the_keys_that_it_recorded(stored, copy):
    keyed = [action for _, action in read_actions(stored.scenario).entries if "key" in action]
    copy.apply(keyed)
    assert copy.position == len(stored.lines())


def test_it_still_knows_the_file_that_it_recorded(stored, copy):
    copy.apply(stored.scenario)
    assert copy.position == len(stored.lines())


def test_its_scenario_is_still_accepted(stored, tmp_path):
    with Ledger(tmp_path / "again.db", create=True) as ledger:
        ledger.apply(stored.scenario)
        assert {row["type"] for row in ledger.report("log")} >= {line["event"]["type"] for line in stored.lines()}


def test_every_type_of_event_is_in_some_fixture():
    held = {(line["event"]["type"], line["event"]["version"]) for each in fixtures() for line in each.lines()}
    missing = {(name, kind.version) for name, kind in event_types().items()} - held
    assert not missing, f"No stored ledger has the events {sorted(missing)}. {ADD_A_FIXTURE}"


def test_every_report_has_rows_in_some_fixture():
    missing = reports().keys() - {report_of(key) for each in fixtures() for key in each.queries()}
    assert not missing, f"No stored ledger has rows of the reports {sorted(missing)}. {ADD_A_FIXTURE}"
