import json
import socket
import threading
from contextlib import contextmanager

import httpx
import pytest
import uvicorn
from fastapi import FastAPI

from solver.api import Claim, RoundRequest, SolverError
from solver.service.app import create_app
from solver.service.client import RemoteSolver
from solver.service.wire import request_json
from tests.support.networks import buy, claims_on, cleared, fitted, held, line, round_on, sell, triangle

ROUND = round_on(triangle(100.2), buy(500, 3, "AC"))


@contextmanager
def serving(app):
    server = uvicorn.Server(uvicorn.Config(app, log_level="critical"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture(scope="module")
def url():
    with serving(create_app("sésame", max_body_bytes=5000)) as address:
        yield address


@pytest.fixture
def closed_port():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


def test_the_service_answers_as_the_local_solver_does(url):
    remote, claims = RemoteSolver(f"{url}/", "sésame"), claims_on(line(10), Claim("X", "Y", 50))
    assert (remote.clear(ROUND), remote.fit(claims)) == (cleared(ROUND), fitted(claims))


def test_a_caller_of_the_first_release_gets_only_the_fields_that_it_knows(url):
    def answer(task, request):
        headers = {"Authorization": "Bearer sésame".encode()}
        return httpx.post(f"{url}/{task}", content=request_json(request), headers=headers, trust_env=False).json()

    known = "binding value bound unrounded_mw exceeded skipped_contingencies holding_releases blocking"
    assert list(answer("clear", ROUND)["certificate"]) == known.split()
    assert list(answer("fit", claims_on(line(10), Claim("X", "Y", 50)))) == ["mw", "binding"]


def test_a_request_has_the_first_releases_fields_unless_it_needs_more():
    sent = json.loads(request_json(ROUND))
    assert (sent["orders"], list(sent["stretches"][0])) == (
        [["buy", "A", "C", 500, 3, 0, 0]],
        ["network", "fixed_mw", "period"],
    )
    newer = round_on(line(9), sell(5)._replace(loading_scale=1), stretches=[held(5, unscaled=True)])
    assert RoundRequest.model_validate_json(request_json(newer)) == newer


def test_health_needs_no_secret(url):
    assert httpx.get(f"{url}/health", trust_env=False).json() == {"status": "ok"}


@pytest.mark.parametrize(
    ("secret", "request_", "cause"),
    [
        (None, ROUND, "401: the shared secret"),
        ("wrong", ROUND, "401: the shared secret"),
        ("two\nlines", ROUND, "control characters"),
        ("sésame", round_on(line(1), *[buy(1, 1)] * 500), "413"),
        ("sésame", round_on(line(1), buy(1, 1, "XQ")), "422: point Q is not in the network"),
        ("sésame", claims_on(line(1)), "422: the request is malformed"),
    ],
)
def test_a_refusal_reaches_the_caller_with_its_cause(url, secret, request_, cause):
    with pytest.raises(SolverError, match=f"solver.*{cause}"):
        RemoteSolver(url, secret).clear(request_)


def test_loopback_bypasses_a_proxy(url, closed_port, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{closed_port}")
    assert RemoteSolver(url, "sésame").clear(ROUND).steps == (150,)


def test_a_service_that_is_down_is_named_without_its_password(closed_port):
    with pytest.raises(SolverError, match=rf"^the solver service at http://127.0.0.1:{closed_port} cannot be reached"):
        RemoteSolver(f"http://me:hidden@127.0.0.1:{closed_port}").clear(ROUND)


@pytest.mark.parametrize("address", ["", "localhost:8001", "http://", "http://127.0.0.1:port", "ftp://127.0.0.1"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(SolverError, match="solver service's address"):
        RemoteSolver(address).clear(ROUND)


def test_the_service_gives_up_on_a_long_solve():
    with serving(create_app(timeout=0.01)) as address, pytest.raises(SolverError, match="504: no answer was found"):
        RemoteSolver(address).clear(ROUND)


def test_the_client_gives_up_on_a_silent_service():
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(SolverError, match="did not answer in time"):
        RemoteSolver(f"http://127.0.0.1:{silent.getsockname()[1]}", timeout=0.05).clear(ROUND)


def test_an_answer_that_is_no_result_is_an_error():
    impostor = FastAPI()
    impostor.post("/clear")(lambda: {"steps": "many"})
    with serving(impostor) as address, pytest.raises(SolverError, match=r"solver.*not a result"):
        RemoteSolver(address).clear(ROUND)
