import os
import re
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

import ledger


@contextmanager
def running(*words, **env):
    env = {**os.environ, "PYTHONPATH": str(Path(ledger.__file__).parents[1]), **env}
    command = [sys.executable, "-c", "from ledger.cli.main import run; run()", *words, "--port", "0"]
    with subprocess.Popen(command, env=env, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield lambda: re.search(r"http://\S+", server.stderr.readline())[0]
        finally:
            server.terminate()


def test_tokens_are_created_listed_and_revoked(tccledger):
    token = tccledger("token", "create", "--role", "auditor", "--name", "Dana").out
    assert re.fullmatch(r"tcc_\S{43}\n", token)
    listed = tccledger("token", "list", "--format", "csv")
    assert [(row["role"], row["name"], row["revoked"]) for row in listed.rows] == [("auditor", "Dana", "")]
    assert token.strip() not in listed.out
    tccledger("token", "revoke", listed.rows[0]["id"])
    assert tccledger("token", "list", "--format", "csv").rows[0]["revoked"]
    assert "no token" in tccledger("token", "revoke", "nothing", status=1).err


def test_only_a_participants_token_names_a_participant_and_that_a_registered_one(tccledger):
    tccledger("token", "create", "--role", "participant", status=2)
    tccledger("token", "create", "--role", "operator", "--participant", "A", status=2)
    tccledger("token", "create", "--role", "operator")
    assert (
        "unknown participant"
        in tccledger("token", "create", "--role", "participant", "--participant", "A", status=1).err
    )


def test_serve_listens_on_loopback_and_prints_a_link_that_signs_in(tccledger):
    tccledger("token", "create", "--role", "operator")
    with (
        running("serve") as printed_address,
        httpx.Client(trust_env=False, follow_redirects=True, timeout=60) as client,
    ):
        assert client.get(address := printed_address()).status_code == 401
        assert address.startswith("http://127.0.0.1:")
        assert "Overview" in client.get(printed_address()).text
        assert client.get(f"{address}/static/console.css").status_code == 200


@pytest.mark.parametrize(("proxy", "is_secure"), [("127.0.0.0/8", True), ("192.0.2.1", False)])
def test_the_cookie_is_secure_only_behind_a_proxy_that_is_trusted(tccledger, proxy, is_secure):
    token = tccledger("token", "create", "--role", "operator", "--days", "1").out.strip()
    with (
        running("serve", "--trust-proxy", proxy) as printed_address,
        httpx.Client(trust_env=False, timeout=60) as client,
    ):
        reply = client.post(
            f"{printed_address()}/sign-in", data={"token": token}, headers={"X-Forwarded-Proto": "https"}
        )
    assert ("Secure" in reply.headers["set-cookie"]) == is_secure


def test_serve_names_a_missing_ledger_and_a_port_in_use(tccledger):
    assert "no IP address" in tccledger("serve", "--trust-proxy", "proxy", status=2).err
    assert "there is no ledger" in tccledger("serve", status=1).err
    tccledger("token", "create", "--role", "operator")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot listen on 127.0.0.1" in tccledger("serve", "--port", taken.getsockname()[1], status=1).err


def test_serve_solver_needs_no_ledger():
    with running("serve-solver", TCCLEDGER_SOLVER_SECRET="shared") as printed_address:
        assert httpx.get(f"{printed_address()}/health", trust_env=False, timeout=60).status_code == 200
