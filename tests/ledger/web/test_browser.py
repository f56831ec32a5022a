"""The console in Chromium, on the demo's ledger."""

import csv
import os
import shutil
import socket
import threading

import pytest
import uvicorn

from ledger.application import Application
from ledger.demo.samples import write_samples
from ledger.demo.season import AUCTION, run_season
from ledger.files.source import Source
from ledger.web.app import create_app
from ledger.web.service import Service
from ledger.write.batch import Batch
from projections.reporting import Query
from tests.support.market import bid, clear, do, line, monthly_auction, parties

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
ROUND = f"/round?auction={AUCTION}&round=1"


@pytest.fixture(scope="module")
def browser():
    absent = pytest.fail if os.environ.get("TCCLEDGER_REQUIRE_ALL_TESTS") else pytest.skip
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        absent("the browser tests need chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=[*QUIET, "--no-first-run", "--disable-gpu"])


@pytest.fixture(scope="module")
def served(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    write_samples(folder)
    with Application(str(folder / "ledger.db"), create=True) as ledger, socket.create_server(("127.0.0.1", 0)) as port:
        list(run_season(ledger, folder))
        service = Service(ledger)
        server = uvicorn.Server(uvicorn.Config(create_app(service), log_config=None))
        thread = threading.Thread(target=server.run, args=([port],))
        thread.start()
        yield service, f"http://127.0.0.1:{port.getsockname()[1]}"
        server.should_exit = True
        thread.join()


@pytest.fixture
def page(browser, served):
    """Signed in by the link. No page may load anything from elsewhere, or break its own security policy."""
    service, address = served
    faults = []
    with browser.new_context(base_url=address, viewport={"width": 1280, "height": 800}) as context:
        page = context.new_page()
        page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(f"/sign-in?link={service.sessions.new_link('dana')}")
        yield page
    assert faults == []


def record(service, *actions):
    service.ledger.write(Batch.of([Source("test", "", [("action", each) for each in actions])], "tester"))


def follow(page, control, key=None):
    with page.expect_navigation():
        control.press(key) if key else control.click()


def title(page):
    return page.locator("h1").inner_text()


def column(page, key, heading):
    headings = page.locator(f"#{key} th").all_inner_texts()
    return page.locator(f"#{key} tbody td:nth-child({headings.index(heading) + 1})")


def test_an_amount_leads_to_its_explanation_and_on_to_the_events(page):
    follow(page, column(page, "rounds", "Round").get_by_role("link", name="1").last)
    assert page.get_by_role("img").count() == 2
    amount = column(page, "awards", "Amount").first.get_by_role("link")
    dollars = amount.inner_text().lstrip("-")
    follow(page, amount)
    assert f"${dollars}" in title(page)
    follow(page, page.locator("#causes a").last)
    assert "TccAwarded" in title(page)


def test_the_time_control_moves_the_whole_view_and_links_stay_there(page, served):
    opened = served[0].ledger.report("log", Query(type="DisputeOpened")).rows[0][0]
    page.get_by_label("As of").fill(str(opened))
    follow(page, page.get_by_label("As of"), "Enter")
    follow(page, page.locator("#disputes").get_by_role("link", name="D-1"))
    assert title(page) == "Dispute D-1 open"
    assert page.get_by_role("button", name="Resolve").count() == 0
    page.get_by_role("slider").press("ArrowLeft")
    follow(page, page.get_by_role("slider"), "Enter")
    assert f"no dispute 'D-1' at position {opened - 1}" in page.get_by_role("alert").inner_text()
    follow(page, page.get_by_role("link", name="Back to now"))
    assert title(page) == "Dispute D-1 upheld"


def test_a_table_sorts_filters_pages_and_downloads_what_is_chosen(page):
    def prices():
        return [float(each.replace(",", "") or "inf") for each in column(page, "bids", "Price").all_inner_texts()]

    page.goto(ROUND)
    bids = page.locator("#bids")
    follow(page, bids.get_by_role("link", name="Price", exact=True))
    first = prices()
    follow(page, bids.get_by_role("link", name="Next"))
    assert first + prices() == sorted(first + prices())
    bids.get_by_role("searchbox").fill("heron")
    follow(page, bids.get_by_role("searchbox"), "Enter")
    with page.expect_download() as download:
        bids.get_by_role("link", name="CSV").click()
    rows = list(csv.DictReader(download.value.path().read_text().splitlines()))
    assert {row["participant"] for row in rows} == {"HERON"}
    assert [float(row["price"]) for row in rows] == prices() == sorted(prices())


def test_an_operator_previews_a_correction_records_it_and_resolves_the_dispute(page, served):
    service, where = served[0], {"auction": "T"}
    record(service, *parties("A B"), line(100, "line"), monthly_auction(network="line"))
    record(service, bid("A", 60, 5000), bid("B", 70, 400, bid="b1"), clear(), do("close_auction", **where))
    record(service, do("open_dispute", dispute="D-9", participant="B", reason="It was 4000", **where))
    before = service.ledger.store.head()
    page.goto("/dispute?name=D-9")
    form = page.get_by_role("form", name="Correct a bid")
    for label, value in {"Bid": "b1", "Price": "4000", "Reason": "A digit was missing"}.items():
        form.get_by_label(label).fill(value)
    follow(page, form.get_by_role("button", name="Preview"))
    assert column(page, "effect", "Change").all_inner_texts() == ["-216,000.00", "-144,000.00", "+360,000.00"]
    assert service.ledger.store.head() == before
    follow(page, page.get_by_role("button", name="Record"))
    follow(page, page.get_by_role("link", name="See what changed"))
    assert column(page, "money", "Change").all_inner_texts() == ["-216,000.00", "-144,000.00", "360,000.00"]
    page.goto("/dispute?name=D-9")
    page.get_by_role("form", name="Resolve").get_by_label("Reason").fill("The sheet shows 4000")
    follow(page, page.get_by_role("button", name="Resolve"))
    assert next(iter(service.ledger.report("disputes", Query(**where))))["status"] == "upheld"


def test_an_upload_shows_its_errors_by_row_and_records_only_when_they_are_fixed(page, served):
    def upload(*rows):
        page.goto("/record")
        form, header = page.get_by_role("form", name="Upload prices"), "Time Stamp,Name,PTID,LBMP ($/MWHr)"
        header += ",Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)"
        sheet = {"name": "day.csv", "mimeType": "text/csv", "buffer": "\n".join([header, *rows]).encode()}
        form.get_by_label("files").set_input_files(sheet)
        follow(page, form.get_by_role("button", name="Upload"))

    upload("01/05/2026 00:00,NEW,999,30,0,-5", "01/05/2026 01:00,NEW,999,30,0,five")
    assert title(page) == "Nothing was recorded"
    assert "day.csv, row 3" in page.locator("tbody td").first.inner_text()
    upload("01/05/2026 00:00,NEW,999,30,0,-5", "01/05/2026 01:00,NEW,999,30,0,-5")
    assert title(page).startswith("Recorded")
    follow(page, page.get_by_role("link", name="Overview"))
    assert ("2026-01", 31, 1, "unsettled") in served[0].ledger.report("months", Query()).rows


def test_a_participant_signs_in_by_keyboard_and_sees_its_own_portfolio(page, served):
    follow(page, page.get_by_role("button", name="Sign out"))
    page.goto("/participant?name=GRANITE")
    page.get_by_label("Token").focus()
    page.keyboard.type(served[0].tokens.create("participant", "GRANITE")[1])
    follow(page, page.locator(":focus"), "Enter")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    assert page.locator("main :focus").inner_text() == "Events"
    assert "Primary Holder only" in page.locator("#holdings figcaption").inner_text()
    assert "MINNOW" not in page.content()


@pytest.mark.parametrize("width", [1280, 400])
def test_every_page_fits_the_window_and_labels_its_controls(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    follow(page, page.get_by_role("link", name="None yet").or_(page.get_by_role("link", name="No faults")))
    follow(page, page.get_by_role("button", name="Verify now"))
    pages = "/verification / /participants /participant?name=HERON /disputes /dispute?name=D-1 /reports /reports/awards"
    for address in (ROUND, *pages.split(), "/explanation?line=1", "/events", "/events/30", "/changes", "/record"):
        assert page.goto(address).status == 200
        assert page.evaluate("document.documentElement.scrollWidth") <= width, address
        unlabelled = ":is(input, select, textarea):not([type=hidden], [aria-label], [id], label *)"
        assert page.locator(unlabelled).count() == 0, address
