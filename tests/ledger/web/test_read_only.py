"""A server on a read-only file follows what others write to it."""

import shutil
from contextlib import contextmanager

import pytest
from fastapi.testclient import TestClient

from ledger.application import Application
from ledger.store import sqlite
from ledger.web.app import create_app
from ledger.web.service import Service
from ledger.web.tokens import Tokens
from tests.support.market import Market, parties


@contextmanager
def read_only_server(path):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sqlite, "_writable", lambda path: False)
        ledger = Application(str(path))
    with ledger, TestClient(create_app(Service(ledger))) as client:
        yield client


def write(path, names):
    """Register participants, close the ledger, and give a new token."""
    market = Market(str(path))
    with market.app:
        market.apply(*parties(names))
        return Tokens(market.app.database).create("auditor")


def registered(client, token):
    reply = client.get("/api/reports/participants", headers={"Authorization": f"Bearer {token}"})
    return [row["participant"] for row in reply.json()] if reply.is_success else reply.status_code


def test_it_sees_the_events_and_the_revocations_of_a_writer_at_work(market):
    market.apply(*parties("A"))
    tokens = Tokens(market.app.database)
    id, token = tokens.create("auditor")
    with read_only_server(market.location) as client:
        assert client.post("/sign-in", data={"token": token}).status_code == 200
        market.apply(*parties("B"))
        assert registered(client, token) == ["A", "B"]
        tokens.revoke(id)
        assert registered(client, token) == client.get("/").status_code == 401
        assert registered(client, tokens.create("auditor")[1]) == ["A", "B"]


def test_it_sees_a_file_that_was_changed_and_closed_and_refuses_another_history(tmp_path):
    path = tmp_path / "served.db"
    write(path, "A")
    with read_only_server(path) as client:
        _, token = write(path, "B")
        assert registered(client, token) == ["A", "B"]
        _, token = write(tmp_path / "other.db", "X Y Z")
        shutil.copyfile(tmp_path / "other.db", path)
        assert registered(client, token) == 503
