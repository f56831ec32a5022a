"""Signing in, and each way in which a session ends."""

from datetime import timedelta

import pytest

from ledger.web import throttle, tokens
from ledger.web.service import Service


@pytest.fixture
def later(monkeypatch):
    def move_the_clock(**interval):
        moment = tokens.now() + timedelta(**interval)
        monkeypatch.setattr(tokens, "now", lambda: moment)

    return move_the_clock


def sign_in(site, token):
    return site.client.post("/sign-in", data={"token": token}, follow_redirects=False)


def test_the_cookie_is_no_token_and_a_token_is_no_cookie(site):
    token = site.operator.token
    cookie = sign_in(site, token).cookies["tccledger"]
    assert token not in cookie
    assert site.client.get("/api/reports", headers={"Authorization": f"Bearer {cookie}"}).status_code == 401
    assert site.client.get("/", headers={"Cookie": f"tccledger={cookie}"}).status_code == 200
    assert site.client.get("/", headers={"Cookie": f"tccledger={token}"}).status_code == 401


def test_signing_out_ends_that_session_on_every_server_and_leaves_the_token(location, site, market):
    other_server = Service(market.app)
    secret = site.operator.headers["Cookie"].removeprefix("tccledger=")
    assert other_server.sessions.resume(secret).identity.role == "operator"
    site.operator.submit("/sign-out")
    assert site.operator.get("/").status_code == 401
    with pytest.raises(tokens.Unauthenticated):
        other_server.sessions.resume(secret)
    assert site.operator.get("/api/reports").status_code == 200


def test_a_session_lasts_while_it_is_used_and_ends_when_idle(site, later):
    for _ in range(3):
        later(minutes=25)
        assert site.operator.get("/reports").status_code == 200
    assert "30 idle minutes" in site.auditor.get("/").text


def test_an_expired_token_ends_its_session_and_its_use_of_the_api(site, later):
    caller = site.caller("auditor", days=1)
    later(hours=23, minutes=50)
    assert sign_in(site, caller.token).status_code == 303
    later(minutes=11)
    assert "has expired" in site.client.get("/").text
    assert caller.get("/api/reports").status_code == 401
    assert [row[-1] for row in site.service.tokens.listed()] == ["active", "active", "expired"]


def test_wrong_sign_ins_make_their_address_wait(site, monkeypatch):
    for _ in range(throttle.MOST_FAILURES + 1):
        assert sign_in(site, site.operator.token).status_code == 303
    assert [sign_in(site, "wrong").status_code for _ in range(6)] == [401] * 5 + [429]
    assert 0 < int(sign_in(site, site.operator.token).headers["retry-after"]) <= 60
    assert site.auditor.get("/").status_code == 200
    with site.service.sign_ins.attempt("another address"):
        pass
    after_the_wait = throttle.monotonic() + throttle.WITHIN_SECONDS
    monkeypatch.setattr(throttle, "monotonic", lambda: after_the_wait)
    assert sign_in(site, site.operator.token).status_code == 303
