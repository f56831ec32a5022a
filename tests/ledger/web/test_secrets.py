"""Every route and report, swept as a participant who looks for what is another's."""

import html
import re
import zipfile
from datetime import date, timedelta
from io import BytesIO
from urllib.parse import parse_qsl, quote, urlsplit

import pytest

from domain.registry import action_types
from ledger.web.app import ROUTERS
from projections.registry import reports
from tests.support.market import (
    WINTER,
    bid,
    centralized,
    clear,
    do,
    grant,
    line,
    offer,
    owners,
    parties,
    prices,
    transfer,
)

SECRETS = {
    "a loser's name": "QUIETCO",
    "a losing price": "1234.56",
    "a winning price": "98765.43",
    "a reserve price": "77777.77",
    "a rejected price": "55555.55",
    "a bid's name": "hush-bid",
    "a credit limit": "7654321",
    "a buyer's free credit": "3141.59",
    "a private holding": "HUSH-TCC",
    "its rent": "263886",
    "a dispute": "hush-dispute",
    "a correction's reason": "hush-reason",
    "a percent of an open auction": "37.125",
    "a revenue share": "0.8125",
    "a sealed price": "4242.42",
    "a proposal": "hush-proposal",
    "the operator's name": "tester",
}
NETWORK = {"a limit": "987.5", "a binding branch": "branch 1"}


@pytest.fixture
def secrets(market):
    market.today = str(date.today() - timedelta(days=1))
    rounds = ("1", "40.625", WINTER), ("2", "59.375", WINTER)
    dispute = {"auction": "T", "action": "open_dispute"}
    market.apply(
        *parties("ME WINNER"),
        *parties("QUIETCO", credit_limit=7654321),
        *parties("SMALL", credit_limit="3141.59"),
        *owners("GRID WIRES"),
        line(987.5),
        grant("QUIETCO", 183, tcc="HUSH-TCC", poi="Y", pow="X"),
        grant("QUIETCO", 20, tcc="G"),
        transfer("QUIETCO", "SMALL", 5, **WINTER),
        transfer("SMALL", "ME", 5, **WINTER),
        grant("ME", 9, tcc="MINE"),
        transfer("ME", "SMALL", 4, tcc="MINE", price=1000, primary_holder=True, **WINTER),
        transfer("SMALL", "QUIETCO", 4, tcc="MINE", **WINTER),
        centralized(*rounds, revenue_shares={"GRID": "0.8125", "WIRES": "0.1875"}),
        bid("WINNER", 300, "98765.43"),
        bid("ME", 900, 2000, bid="mine"),
        bid("ME", 10, 1500),
        bid("QUIETCO", 50, "1234.56", bid="hush-bid"),
        bid("QUIETCO", 5000, "55555.55"),
        offer("QUIETCO", 5, "77777.77"),
        clear("1"),
        clear("2"),
        do("close_auction", auction="T"),
        {**dispute, "dispute": "hush-dispute", "participant": "QUIETCO", "reason": "Too low"},
        {**dispute, "dispute": "mine", "participant": "ME", "reason": "Too high"},
        do("rerun_round", auction="T", round="1", reason="hush-reason"),
        centralized(("1", "37.125", WINTER), ("2", "62.875", WINTER), auction="OPEN"),
        bid("QUIETCO", 1, "4242.42", auction="OPEN"),
        *prices("2017-11-01", "2017-11-30", X=0, Y=200),
        do("settle_month", month="2017-11"),
        do("propose", proposal="hush-proposal", reason="Agreed", actions=[grant("QUIETCO", 1)]),
    )
    log = market.report("log")
    return SECRETS | {"the last hash": log[-1]["hash"], "the first hash": log[0]["hash"]}


def addresses(market):
    """Of the API and the console alike, with guesses at what belongs to others."""
    filters = {"month": "2017-11", "since": 0, "auction": "T"}
    for name, report in reports().items():
        if name == "posted-sales":
            # The tariff posts every sale with its parties (19.9.8), and no other route may name them.
            continue
        needed = "&".join(f"{option}={value}" for option, value in filters.items() if option in report.takes)
        for more in ("", "format=xlsx", f"as-of={market.position - 1}", "participant=WINNER", "on=2199-01-01"):
            yield f"/api/reports/{name}?{needed}&{more}"
        yield f"/reports/{name}?{needed}"
    subjects = [f"line={row['line']}" for row in market.report("charges")]
    subjects += ["tcc=G", "tcc=MINE", "auction=T&round=1&bid=mine"]
    for position in (row["position"] for row in market.report("log") if row["type"] != "DayAheadPricesRecorded"):
        yield from (f"/api/events/{position}", f"/api/explanation?event={position}")
    yield from (f"/api/explanation?{subject}" for subject in subjects)
    yield from (f"/events/{row['position']}" for row in market.report("log", participant="QUIETCO"))
    yield from ("/", "/api/reports", "/health", "/openapi.json", "/sign-in", "/verification", "/participants")
    yield from (
        f"{start}/{name}" for start in ("", "/api", "/public") for name in ("checkpoint", "evidence", "receipts")
    )
    yield from (f"/search?q={quote(each)}" for each in ("QUIET", "HUSH", "hush", "263,885", "G", "T", "1", "2017-11"))
    yield from (f"/search?q={row['line']}" for row in market.report("charges", participant="QUIETCO"))
    yield from (f"/dispute-line?line={row['line']}" for row in market.report("charges", kind="congestion_rent"))
    yield from (f"/actions/{name}?auction=T&round=1" for name, kind in action_types().items() if kind.party_field)
    yield from (
        "/actions/correct_bid?auction=T&round=1",
        "/actions/record_payment",
        "/uploads/bids",
        "/uploads/network",
    )
    yield from ("/months", "/month?month=2017-11", "/tokens", "/sealed-views", "/api/sealed-views", "/jobs/any")
    yield from ("/tcc?name=G", "/proposal?name=hush", "/documents/statement?participant=WINNER", "/?day=2017-11-01")
    yield from ("/documents/award-notice?auction=T", "/round?auction=T&round=1&around=any")
    yield from (f"/round?auction=OPEN&round=1{more}" for more in ("", "&sealed=shown"))
    yield from ("/participant?name=WINNER", "/participant?name=QUIETC", "/dispute?name=hush", "/charges?auction=T")


def sweep(caller, market):
    """Everything that the addresses lead to, following one link of each shape. Returns the text and the paths."""
    waiting, shapes, texts, paths = list(addresses(market)), set(), [], set()
    while waiting:
        reply = caller.get(url := waiting.pop())
        assert reply.status_code < 500
        paths.add(urlsplit(url).path)
        content = reply.content
        if content.startswith(b"PK"):
            with zipfile.ZipFile(BytesIO(content)) as book:
                content = b"".join(map(book.read, book.namelist()))
        texts += [html.unescape(content.decode()), str(reply.headers)]
        for link in map(html.unescape, re.findall(r'href="(/[^"#]*)', texts[-2])):
            path, names = urlsplit(link).path, [name for name, _ in parse_qsl(urlsplit(link).query)]
            shape = re.sub(r"\d+", "", path), *names
            if shape not in shapes and len(names) < 4 and sum("." in name or name == "as_of" for name in names) < 2:
                shapes.add(shape)
                waiting += [link] if not path.startswith("/reports/") else []
    return "\n".join(texts).replace(",", ""), paths


def found(text, secrets):
    return {what for what, secret in secrets.items() if secret in text}


def test_a_participant_finds_no_secret_on_any_route(site, market, secrets):
    text, paths = sweep(site.participant("ME"), market)
    assert found(text, secrets | NETWORK) == set()
    assert all(
        shown in text for shown in ("Rent against cost", "Your bids on a path", "Dispute mine", "Chain of title")
    )
    assert "WINNER" in text
    for route in (each.path for router in ROUTERS for each in router.routes if "GET" in each.methods):
        assert any(re.fullmatch(re.sub(r"{\w+}", "[^/]+", route), path) for path in paths), route


def test_the_same_sweep_finds_every_secret_for_an_auditor(site, market, secrets):
    assert found(sweep(site.auditor, market)[0], secrets | NETWORK) == {*secrets, *NETWORK}


def test_an_agreement_opens_network_data_and_nothing_else_until_it_ends(site, market, secrets):
    own = site.participant("ME")
    assert "non-disclosure agreement (19.9.8.3)" in own.get("/api/reports/constraints").text
    market.apply(do("record_nda", participant="ME"))
    signed = market.position
    assert found(sweep(own, market)[0], secrets | NETWORK) == set(NETWORK)
    market.apply(do("end_nda", participant="ME", reason="It expired"))
    assert own.get("/api/reports/constraints", as_of=signed).status_code == 403


def test_the_percents_of_an_auction_open_when_it_closes(site, market, secrets):
    closed, still_open = (
        site.participant("ME").get(f"/api/events/{row['position']}").json()["data"]["rounds"][0]
        for row in market.report("log", type="AuctionOpened")
    )
    assert (closed["percent"], "percent" in still_open) == ("40.625", False)


def test_totals_and_counts_cover_only_its_own_rows(site, market, secrets):
    own = site.participant("ME")
    assert own.get("/api/reports/bids", limit=1).headers["x-total-count"] == "2"
    assert own.rows("bids", search="98765") == own.rows("log", search="98765") == []
    assert own.rows("charges") == site.auditor.rows("charges", participant="ME")


def test_what_is_anothers_looks_like_what_is_not_there(site, market, secrets):
    own, theirs = site.participant("ME"), market.report("charges", participant="WINNER")[0]
    for url, real in (("/api/events/{}", theirs["position"]), ("/api/explanation?line={}", theirs["line"])):
        assert own.get(url.format(real)).text.replace(str(real), "N") == own.get(url.format(9999)).text.replace(
            "9999", "N"
        )


def test_a_search_for_anothers_exact_name_finds_nothing(site, market, secrets):
    own = site.participant("ME")
    for name in ("QUIETCO", "HUSH-TCC", "hush-bid", "hush-dispute", "hush-proposal", "263,886"):
        assert "Nothing was found" in own.get("/search", q=name).text, name
    assert "Nothing was found" not in site.auditor.get("/search", q="hush-bid").text


def test_a_preview_and_its_receipt_show_nothing_of_the_other_party(site, market, secrets):
    future = {"start": "2127-01-01", "end": "2127-01-31"}
    market.apply(grant("ME", 9, tcc="SHARED", **future), transfer("ME", "SMALL", "3.217", **future))
    own, sale = site.participant("ME"), transfer("ME", "SMALL", 1, price=10, **future)
    assert "3.217" in site.auditor.preview(**sale).text
    preview = own.preview(**sale)
    text = preview.text + own.get(f"{preview.url.path}?mw.format=csv").text + own.confirm(preview).text
    assert "4.783" in text
    assert found(text.replace(",", ""), secrets | NETWORK | {"the buyer's MW": "3.217"}) == set()
