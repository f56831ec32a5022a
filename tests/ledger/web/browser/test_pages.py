"""Each kind of page in Chromium, on the demo's ledger."""

import csv
import html
import re

import pytest
from fastapi.testclient import TestClient

from domain.registry import action_types
from ledger.application import Application
from ledger.demo.samples import write_samples
from ledger.demo.season import AUCTION, run_season
from ledger.web.app import create_app
from ledger.web.service import Service
from projections.registry import reports
from projections.reporting import Query
from tests.support.browsing import raw_insides

ROUND = f"/round?auction={AUCTION}&round=1"
PAGES = f"""
    / /auction?name={AUCTION} {ROUND} /month?month=2025-11 /participants /participant?name=GRANITE
    /tcc?name=GF-1 /documents/statement?participant=GRANITE&month=2025-08
    /dispute?name=D-1 /proposals /reports
    /reports/awards /events /events/30 /changes /search?q=gran /record /actions/open_dispute
    /uploads/network /jobs /verification /sealed-views /auction?name=none&as_of=2025-11-30
""".split()


@pytest.fixture(scope="module")
def service(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    write_samples(folder)
    with Application(str(folder / "ledger.db"), create=True) as ledger:
        list(run_season(ledger, folder))
        yield Service(ledger)


@pytest.fixture
def user(sign_in):
    return sign_in()


def address_of(report):
    return f"/reports/{report}" + "?month=2025-11" * ("month" in reports()[report].takes)


def flaws_of(user, addresses):
    found = []
    for address in addresses:
        assert user.page.goto(address).status < 500
        found += user.flaws()
    return found


def test_each_kind_of_page_is_accessible_fits_and_shows_no_raw_insides(user, service):
    user.click("None yet", "Verify now")
    rent = service.ledger.report("charges", Query(kind="congestion_rent")).rows[0][0]
    assert flaws_of(user, [*PAGES, f"/explanation?line={rent}"]) == []
    user.page.emulate_media(color_scheme="dark")
    assert flaws_of(user, ["/"]) == []


def test_no_report_form_or_type_of_event_shows_raw_insides(service):
    by_type = {row["type"]: row["position"] for row in service.ledger.report("log", Query())}
    addresses = [*map(address_of, reports()), *(f"/events/{each}" for each in by_type.values())]
    addresses += [f"/actions/{name}" for name in action_types()]
    with TestClient(create_app(service)) as client:
        client.get(f"/sign-in?link={service.sessions.new_link('dana')}")
        pages = {address: client.get(address).text.partition("<main")[2] for address in addresses}
    found = {address: raw_insides(html.unescape(re.sub(r"<[^>]*>", " ", page))) for address, page in pages.items()}
    assert {address: set(raw) for address, raw in found.items() if raw} == {}


def test_the_widest_reports_fit_a_laptop(user):
    clipped = {}
    for name in (name for name, report in reports().items() if len(report.columns) > 12):
        user.page.goto(address_of(name))
        clipped[name] = user.clipped()
    assert [name for name, found in clipped.items() if found] == []


def test_an_amount_leads_to_its_explanation_and_on_to_the_events(user):
    user.click("Auctions", AUCTION).follow(user.column("rounds", "Round").first.get_by_role("link"))
    assert user.page.get_by_role("img").count() == 3
    amount = user.column("awards", "Amount").first.get_by_role("link")
    dollars = amount.inner_text().lstrip("-")
    assert f"${dollars}" in user.follow(amount).title
    assert "TCC awarded" in user.follow(user.page.locator("#causes a").last).title


def test_the_time_control_moves_the_whole_view_and_links_stay_there(user, service):
    page, opened = user.page, service.ledger.report("log", Query(type="DisputeOpened")).rows[0][0]
    page.get_by_label("As of").fill(str(opened))
    user.follow(page.get_by_label("As of"), "Enter").click("D-1")
    assert user.title == "Dispute D-1 Open"
    assert page.get_by_role("link", name="Resolve the dispute").count() == 0
    page.get_by_role("slider").press("ArrowLeft")
    user.follow(page.get_by_role("slider"), "Enter")
    assert f"no dispute 'D-1' at position {opened - 1}" in user.text()
    assert user.click("Back to now").title == "Dispute D-1 Upheld"
    page.get_by_label("Market day").fill("2025-11-30")
    user.follow(page.get_by_label("Market day"), "Enter").click("Months", "2025-11")
    assert user.title == "November 2025 Unsettled"


def test_a_table_sorts_filters_pages_and_downloads_what_is_chosen(user):
    def prices():
        return [float(each.replace(",", "") or "inf") for each in user.column("bids", "Price").all_inner_texts()]

    user.page.goto(ROUND)
    bids = user.page.locator("#bids")
    user.follow(bids.get_by_role("link", name="Price", exact=True))
    first = prices()
    user.follow(bids.get_by_role("link", name="Next"))
    assert first + prices() == sorted(first + prices())
    bids.get_by_role("searchbox").fill("heron")
    user.follow(bids.get_by_role("searchbox"), "Enter")
    rows = list(csv.DictReader(user.download("Download as CSV: All bids and offers").read_text().splitlines()))
    assert {row["participant"] for row in rows} == {"HERON"}
    assert [float(row["price"]) for row in rows] == prices() == sorted(prices())


def test_a_participant_signs_in_and_searches_by_keyboard_and_prints_a_statement(user, service):
    page = user.page
    page.locator(".menu summary").click()
    assert user.click("Sign out").flaws() == []
    page.get_by_label("Token").focus()
    page.keyboard.type(service.tokens.create("participant", "GRANITE")[1])
    assert user.follow(page.locator(":focus"), "Enter").flaws() == []
    page.keyboard.type("/granite t")
    user.follow(page.locator(":focus"), "Enter").click("Portfolio")
    assert "Primary Holder only" in user.text("#holdings figcaption")
    assert "MINNOW" not in page.content()
    user.click("Statement").page.get_by_role("combobox").select_option(label="August 2025")
    user.click("Show").page.emulate_media(media="print")
    # This is the width of a sheet of Letter, on its side and within its margins.
    page.set_viewport_size({"width": 950, "height": 700})
    assert user.clipped() == []
    assert ("-2,214,000.00" in user.text("body"), "Overview" in user.text("body")) == (True, False)
