import re
import time

import pytest
from fastapi.testclient import TestClient

from ledger.web.app import create_app
from ledger.web.service import Service
from tests.support.market import bid, line, monthly_auction, parties


class Caller:
    """One token's way into both the API and the console."""

    def __init__(self, client, token, session):
        self.client, self.token = client, token
        self.headers = {"Authorization": f"Bearer {token}", "Cookie": f"tccledger={session}"}

    def get(self, url, **params):
        """Follows redirects itself, because the client would drop the cookie on the way."""
        reply = self.client.get(url, params=params or None, headers=self.headers, follow_redirects=False)
        return self.get(reply.headers["location"]) if reply.is_redirect else reply

    def rows(self, report, **params):
        reply = self.get(f"/api/reports/{report}", **params)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def act(self, *actions, status=200, route="/api/actions"):
        reply = self.client.post(route, json=actions, headers=self.headers)
        assert reply.status_code == status, reply.text
        return reply.json()

    def submit(self, url, files=None, **fields):
        form_key = re.search(r'name="form_key" value="(\w+)"', self.get("/jobs").text)[1]
        data = {"form_key": form_key, **fields}
        reply = self.client.post(url, data=data, files=files, headers=self.headers, follow_redirects=False)
        return self.finished(reply.headers["location"]) if reply.is_redirect else reply

    def finished(self, url):
        """The page of a job, once it is done."""
        while (reply := self.get(url)).status_code == 202:
            time.sleep(0.1)
        return reply

    def preview(self, action, **fields):
        return self.submit(f"/actions/{action}", **fields)

    def confirm(self, preview, **fields):
        assert "Preview:" in preview.text, preview.text
        return self.submit(preview.url.path, **fields)

    def record(self, action, **fields):
        return self.confirm(self.preview(action, **fields))


class Site:
    def __init__(self, client, service):
        self.client, self.service = client, service
        self.operator, self.auditor = self.caller("operator"), self.caller("auditor")

    def caller(self, role, participant=None, name=None, days=None):
        _, token = self.service.tokens.create(role, participant, name, days)
        return Caller(self.client, token, self.service.sessions.begin_with_token(token))

    def participant(self, name):
        return self.caller("participant", name)


@pytest.fixture
def site(market):
    service = Service(market.app)
    with TestClient(create_app(service)) as client:
        yield Site(client, service)


@pytest.fixture
def auction(market):
    market.apply(*parties("A B"), line(100), monthly_auction(), bid("B", 70, "4321.87", bid="b1"))
