"""The console's guards and pages, without a browser."""

import csv
import html
import re
from decimal import Decimal

import pytest

from ledger.web.app import ROUTERS
from ledger.web.recent import FEWEST_ROWS
from tests.support.market import WINTER, bid, clear, do, grant, line, monthly_auction, offer, parties, prices

ROUND = "/round?auction=T&round=1"
SEALED = f"{ROUND}&sealed=shown"


def routes(method):
    found = [each.path for router in ROUTERS for each in router.routes if method in each.methods]
    return [path for path in found if not path.startswith(("/api", "/public", "/sign-in"))]


def hidden_fields(reply):
    fields = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', reply.text)
    return {name: html.unescape(value) for name, value in fields}


def download(caller, url):
    return list(csv.DictReader(caller.get(url).text.splitlines()))


def test_every_page_needs_a_session_and_works_on_an_empty_ledger(site):
    for path in (each.format(name="bids", kind="bids", position=1, id=1) for each in routes("GET")):
        assert site.client.get(path).status_code == 401
        reply = site.operator.get(path)
        assert 'aria-label="Pages"' in reply.text
        assert reply.status_code in ((404, 422) if "cannot be shown" in reply.text else (200,))


def test_every_form_needs_its_sessions_key_and_to_come_from_the_console(site):
    own_key, other_key = (hidden_fields(each.get("/"))["form_key"] for each in (site.operator, site.auditor))
    for path in routes("POST"):
        for key, sender in (("", "same-origin"), (other_key, "same-origin"), (own_key, "same-site")):
            headers = {**site.operator.headers, "Sec-Fetch-Site": sender}
            assert site.client.post(path, data={"form_key": key}, headers=headers).status_code == 403


@pytest.mark.parametrize(("asked", "reached"), [(ROUND, ROUND), ("//example.org", "/"), ("/\\example.org", "/")])
def test_signing_in_leads_only_to_a_page_of_the_console(site, asked, reached):
    reply = site.client.post("/sign-in", data={"token": site.auditor.token, "next": asked}, follow_redirects=False)
    assert reply.headers["location"] == reached
    assert "HttpOnly" in reply.headers["set-cookie"]


def test_only_the_printed_link_signs_in_by_address(site):
    assert site.client.get("/sign-in", params={"link": site.operator.token}).status_code == 401
    assert "Overview" in site.client.get("/sign-in", params={"link": site.service.sessions.new_link("dana")}).text


def test_users_text_stays_text(site, market):
    name = '"><script>x</script>'
    market.apply(
        do("register_participant", participant=name, name=name, credit_limit=100, signed_statement=True),
        line(100) | {"points": [{"point": "X", "bus": 1}, {"point": name, "bus": 2}]},
        monthly_auction(auction=name),
        bid(name, 1, 1, auction=name, pow=name, bid=name),
        clear(auction=name),
    )
    pages = [
        site.operator.get("/round", auction=name, round="1", **{"bids.search": name}),
        site.operator.get("/participant", name=name),
        site.operator.get("/explanation", line=1),
        site.operator.get("/events", as_of=name),
        *map(site.operator.get, ("/", "/events", "/events/1", "/changes", "/participants", "/actions/bid")),
    ]
    for reply in pages:
        assert "&lt;script&gt;x" in reply.text
        assert "<script>x" not in reply.text
        assert "default-src 'none'" in reply.headers["content-security-policy"]


def test_a_page_that_did_not_exist_yet_can_be_moved_to_when_it_did(site, auction):
    reply = site.operator.get(f"{ROUND}&as_of=1")
    assert "no round" in reply.text
    assert hidden_fields(reply).items() >= {"auction": "T", "round": "1"}.items()


def test_a_large_round_is_read_once_and_shown_a_page_at_a_time(site, market, auction, monkeypatch):
    market.apply(*(bid("A", 1, price) for price in range(FEWEST_ROWS)))
    assert site.operator.get(SEALED).text.count("<tr>") < 40
    monkeypatch.setattr("projections.reports.bids.OrderBook", None)
    assert ">4,321.87<" in site.operator.get(f"{SEALED}&bids.sort=price&bids.page=41").text
    assert len(download(site.operator, f"{SEALED}&bids.page=3&bids.format=csv")) == FEWEST_ROWS + 1


def test_a_path_is_charted_against_its_clearing_price(site, market, auction):
    market.apply(grant("A", 10), offer("A", 5), offer("A", 5, 9000), bid("A", 60, 5000, bid="a1"), clear())
    page = site.operator.get(ROUND).text
    assert "Clearing price, $4,321.87" in page
    assert "B, b1: 70 MW at $4,321.87, 35 MW awarded" in page
    assert "5 MW at any price, 5 MW awarded" in page


def test_rent_is_set_against_cost_and_is_blank_where_there_are_no_prices(site, market):
    market.apply(*parties("A"), line(10), monthly_auction(kind="transitional", rounds=[{"round": "1", **WINTER}]))
    market.apply(bid("A", 20, 181), clear(), *prices("2017-11-01", "2017-11-29", X=0, Y=100))
    months = download(site.operator, "/participant?name=A&rents.format=csv")
    assert [(row["rent"], row["missing_hours"], row["paid_at_auction"]) for row in months[:2]] == [
        ("6970.00", "24", "300.00"),
        ("", "", "310.00"),
    ]
    assert sum(Decimal(row["paid_at_auction"]) for row in months) == 1810


def test_the_last_verification_survives_a_rebuild(location, site, market, auction):
    assert "None yet" in site.auditor.get("/").text
    site.auditor.submit("/verification")
    market.app.rebuild()
    assert "No faults" in site.operator.get("/").text


def test_the_console_gives_no_clean_bill_when_a_check_crashed(site, auction, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr("ledger.verifier.auctions.books.Auction.periods", lambda *_: {}["oops"])
        site.auditor.submit("/verification")
    for page in ("/", "/verification"):
        assert "No verdict" in site.operator.get(page).text
        assert "No faults" not in site.operator.get(page).text


def test_the_console_shows_the_faults_that_the_command_found(site, market, auction, tccledger):
    tccledger("--db", market.location, "verify", "--checkpoint", f"1:{'0' * 64}", status=1)
    assert "1 fault" in site.operator.get("/").text
    assert "checkpoint" in site.operator.get("/verification").text


def words_of(reply):
    assert reply.status_code == 200, reply.text
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", reply.text.partition("<main")[2])).split())


@pytest.fixture
def settled(market, auction):
    """A pays $259,312.20 for 60 MW, and earns $1 a MW in each hour of November."""
    market.apply(bid("A", 60, 5000, bid="a1"), clear(), do("close_auction", auction="T"))
    market.apply(*prices("2017-11-01", "2017-11-30", X=0, Y=100), do("settle_month", month="2017-11"))


@pytest.mark.parametrize("typed", ["259,312.20", "$259,312", "259312.20"])
def test_a_table_is_searched_by_an_amount_as_it_is_displayed(site, settled, typed):
    rows = download(site.operator, f"/reports/charges?rows.search={typed}&rows.format=csv")
    assert [(row["participant"], row["amount"]) for row in rows] == [("A", "-259312.20")]


def test_a_filter_takes_any_letter_case_and_refuses_a_name_that_is_unknown(site, settled):
    for caller in (site.operator, site.participant("A")):
        for address in ("/reports/charges?participant=a", "/participant?name=a", "/events?participant=a"):
            assert "259,312.20" in words_of(caller.get(address))
    reply = site.operator.get("/reports/charges?participant=nobody")
    assert (reply.status_code, "Unknown participant" in reply.text) == (422, True)


@pytest.mark.parametrize(
    ("typed", "title"),
    [
        ("a1", "Bids a1 T, round 1"),
        ("line 1", "Line 1: auction purchase"),
        ("event 2", "Event 2 Participant registered"),
        ("$43,260.00", "congestion rent of $43,260.00"),
        ("2017-11", "November 2017 Settled"),
        ("trial bal", "Trial balance"),
    ],
)
def test_one_box_finds_anything(site, settled, typed, title):
    assert title in words_of(site.operator.get("/search", q=typed))[:200]


def test_a_search_lists_participants_and_tccs_by_part_of_their_names(site, market):
    market.apply(*parties("GRANITE"), line(100), grant("GRANITE", 5, tcc="GRAN-7"))
    assert "Participants GRANITE TCCs GRAN-7 X to Y" in words_of(site.operator.get("/search", q="gran"))


def test_a_rents_hours_are_a_table_that_adds_up_and_a_chart(site, market, settled):
    line = market.report("charges", participant="A", kind="congestion_rent")[0]["line"]
    hours = download(site.participant("A"), f"/explanation?line={line}&hours.format=csv")
    assert (len(hours), sum(Decimal(row["amount"]) for row in hours)) == (721, 43260)
    assert [row["hour"] for row in hours if row["day"] == "2017-11-05"][1:3] == ["01:00 UTC-04", "01:00 UTC-05"]
    assert site.operator.get("/explanation", line=line).text.count("<rect") == 721


def test_a_statement_is_in_words_and_each_line_leads_to_its_dispute(site, market, settled):
    own = site.participant("A")
    statement = own.get("/documents/statement")
    assert "Balance brought forward -259,312.20 Congestion rent 1 43,260.00" in words_of(statement)
    (link,) = re.findall(r'href="(/dispute-line[^"]*)"', statement.text)
    assert re.search(r'name="month"[^>]*value="2017-11"', own.get(html.unescape(link)).text)
    bought = market.report("charges", participant="A", kind="auction_purchase")[0]["line"]
    assert re.search(r'name="auction"[^>]*value="T"', own.get("/dispute-line", line=bought).text)
    assert own.get("/documents/statement?download=1").content.startswith(b"PK")


def test_a_day_in_the_market_is_found_although_it_was_recorded_years_later(site, market):
    market.apply(*(do("register_point", point=f"P{day}", at=f"2017-11-{day:02}") for day in range(1, 8)))
    market.apply(do("register_point", point="late", at="2017-11-01"))
    assert "Go to 2017-11-03 in the market" in words_of(site.operator.get("/?as_of=2017-11-03 17:00"))
    reply = site.operator.get("/events?day=2017-11-03")
    assert reply.url.params["as_of"] == "3"
    assert "happened 2017-11-03 00:00 · recorded 20" in reply.text


def test_a_day_is_found_in_a_history_too_long_to_read(site, market, monkeypatch):
    monkeypatch.setattr("ledger.web.access.market_days.SAMPLES", 3)
    market.apply(*(do("register_point", point=f"P{day}", at=f"2017-11-{day:02}") for day in range(1, 30)))
    assert [site.operator.get(f"/jobs?day=2017-11-{day:02}").url.params["as_of"] for day in (1, 17, 29)] == [
        "1",
        "17",
        "29",
    ]


def test_the_overview_says_what_needs_doing(site, market, settled):
    market.apply(do("open_dispute", dispute="D", auction="T", participant="B", reason="Too high"))
    market.apply(*prices("2017-11-02", "2017-11-02", correct="Repriced", X=0, Y=200))
    market.apply(do("set_controls", second_approver=True))
    market.apply(do("propose", proposal="P", reason="Agreed", actions=[do("set_controls", second_approver=False)]))
    tasks = words_of(site.operator.get("/")).partition("Congestion Rent, as settled")[0]
    assert "Approval P Agreed Review" in tasks
    assert "Dispute D B has disputed T" in tasks
    assert "Stale The rent of 2017-11" in tasks


def steps(caller, url):
    offered = caller.get(url).text.partition('aria-label="Steps"')[2].partition("</nav>")[0]
    return re.findall(r'href="/actions/(\w+)', offered)


def test_a_page_offers_only_the_steps_that_are_possible_now_and_for_this_user(site, market, auction):
    trading = ["bid", "offer", "release", "withdraw_bid"]
    assert steps(site.operator, "/auction?name=T") == ["clear_round", *trading, "amend_auction"]
    assert steps(site.participant("A"), "/auction?name=T") == trading
    assert steps(site.auditor, "/auction?name=T") == []
    market.apply(clear())
    assert steps(site.operator, "/auction?name=T")[0] == "close_auction"
    market.apply(do("close_auction", auction="T"))
    assert steps(site.operator, "/auction?name=T")[0] == "finalize_auction"
    assert steps(site.operator, f"/auction?name=T&as_of={market.position}") == []
    market.apply(do("open_dispute", dispute="D", auction="T", participant="B", reason="Too high"))
    assert "finalize_auction" not in steps(site.operator, "/auction?name=T")
    assert steps(site.operator, "/dispute?name=D")[0] == "resolve_dispute"


def test_the_network_is_drawn_only_for_those_who_may_see_it(site, market, settled):
    own = site.participant("A")
    assert "1 to 2, circuit 1: $4,321.87 a MW" in words_of(site.operator.get(ROUND))
    assert 'id="network"' not in own.get(ROUND).text
    market.apply(do("record_nda", participant="A"))
    assert 'id="network"' in own.get(ROUND).text
