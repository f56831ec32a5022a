import os
import shutil
import socket
import threading
from contextlib import ExitStack, contextmanager

import pytest
import uvicorn

from ledger.web.app import create_app
from tests.support.browsing import User

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    absent = pytest.fail if os.environ.get("TCCLEDGER_REQUIRE_ALL_TESTS") else pytest.skip
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        absent("the browser tests need chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=[*QUIET, "--no-first-run", "--disable-gpu"])


@contextmanager
def serving(service):
    with socket.create_server(("127.0.0.1", 0)) as port:
        server = uvicorn.Server(uvicorn.Config(create_app(service), log_config=None))
        thread = threading.Thread(target=server.run, args=([port],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{port.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture
def sign_in(browser, service):
    """Gives a user with a window of their own. No page may load anything from elsewhere, or break its own policy."""
    faults = []
    with serving(service) as address, ExitStack() as windows:

        def signed_in(token=None):
            window = browser.new_context(base_url=address, viewport={"width": 1366, "height": 768})
            page = windows.enter_context(window).new_page()
            page.set_default_timeout(90_000)
            page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
            page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
            page.on("pageerror", lambda error: faults.append(error))
            page.goto("/" if token else f"/sign-in?link={service.sessions.new_link('dana')}")
            user = User(page)
            if token:
                user.fill({"Token": token}).click("Sign in")
            return user

        yield signed_in
    assert faults == []
