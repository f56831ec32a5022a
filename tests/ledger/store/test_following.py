"""The ledger as eventsourcing's users know it."""

import json
import re
from pathlib import Path

import pytest
from eventsourcing.popo import POPOTrackingRecorder
from eventsourcing.projection import Projection, ProjectionRunner
from eventsourcing.system import Follower, NotificationLogReader

from domain.core.errors import Refused
from domain.core.events import FileRecorded, Record
from ledger.application import Application
from ledger.store import recorder
from tests.support.market import bid, clear, line, monthly_auction, parties


class Names(POPOTrackingRecorder):
    def __init__(self):
        super().__init__()
        self.names = []


class Registrations(Projection[Names]):
    topics = ("ParticipantRegistered",)

    def process_event(self, record, tracking):
        self.view.names.append(record.event.participant)
        self.view.insert_tracking(tracking)


def test_the_librarys_runner_follows_what_another_connection_records(location, market, monkeypatch):
    monkeypatch.setattr(recorder, "NOTIFICATIONS_PER_POLL", 2)
    market.apply(*parties("A B C"), line(100))
    env = {"TCCLEDGER_DB": market.location}
    with ProjectionRunner(
        application_class=Application, projection_class=Registrations, view_class=Names, env=env
    ) as runner:
        runner.wait(3, timeout=60)
        market.apply(monthly_auction(), *parties("D"))
        runner.wait(market.position, timeout=60)
        assert runner.view.names == ["A", "B", "C", "D"]


def test_a_notifications_id_is_its_position_and_the_mapper_works_both_ways(location, market):
    app = market.app
    assert app.recorder.max_notification_id() is None
    market.apply(*parties("A", key="a"), line(100), monthly_auction(), bid("A", 120, 5), clear())
    notifications = list(NotificationLogReader(app.notification_log, section_size=2).read(start=1))
    records = [app.mapper.to_domain_event(each) for each in notifications]
    assert records == list(app.store.read()) == list(app.events.get("ledger"))
    assert [each.id for each in notifications] == [each.originator_version for each in records]
    assert app.recorder.max_notification_id() == market.position
    mapped = [app.mapper.to_stored_event(each) for each in records]
    assert [(each.topic, json.loads(each.state)) for each in mapped] == [
        (each.topic, json.loads(each.state)) for each in notifications
    ]


def test_notifications_are_selected_by_range_and_topic(location, market):
    market.apply(*parties("A B"), line(100), *parties("C D"))
    select, last = market.app.notification_log.select, market.position
    assert [each.id for each in select(1, 10, last - 1, ["ParticipantRegistered"])] == [1, 2, last - 1]
    assert [each.id for each in select(1, 2, inclusive_of_start=False)] == [2, 3]


def test_save_cannot_pass_by_the_rules(location, market):
    with pytest.raises(Refused, match="apply actions"):
        market.app.save(Record(1, None, FileRecorded(name="x", digest="0")))
    assert market.position == 0


def test_settings_for_a_followers_database_do_not_reach_the_ledger(location, market, monkeypatch):
    market.apply(*parties("A"))
    for name, value in {"PERSISTENCE_MODULE": "eventsourcing.popo", "IS_SNAPSHOTTING_ENABLED": "y"}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("TCCLEDGER_DB", market.location)
    with Application() as application:
        assert application.recorder.max_notification_id() == 1


def test_the_librarys_follower_pulls_with_the_ledgers_mapper(market):
    class Types(Follower):
        seen = []

        def policy(self, record, processing_event):
            self.seen.append(type(record.event).__name__)

    follower = Types()
    follower.follow(market.app.name, market.app.notification_log)
    follower.mappers[market.app.name] = market.app.mapper
    for name in "AB":
        market.apply(*parties(name))
        follower.pull_and_process(market.app.name)
    assert follower.seen == ["ParticipantRegistered"] * 2


def test_the_manuals_follower_runs(tmp_path, monkeypatch):
    (example,) = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[3] / "docs/following.md").read_text(), re.S)
    monkeypatch.chdir(tmp_path)
    exec(example, names := {"__name__": "example"})
    assert names["runner"].view.mw == {"ACME": 50}
