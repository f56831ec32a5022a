"""Staff may read the bids of an open round, and each time is logged."""

import pytest

from tests.support.market import clear, do

PRICE = "4321.87"
pytestmark = pytest.mark.usefixtures("auction")


def logged(site):
    return [
        (row["actor"].split()[0], row["auction"], row["round"]) for row in site.auditor.get("/api/sealed-views").json()
    ]


def ways_to_a_bid(position):
    yield from (f"{start}/reports/bids" for start in ("", "/api"))
    yield from (f"{start}/events/{position}" for start in ("", "/api"))
    yield from (f"{start}/explanation?auction=T&round=1&bid=b1" for start in ("", "/api"))
    yield from ("/api/reports/log", "/api/reports/log?limit=1&sort=-position", "/events?log.format=csv")
    yield from ("/events?log.search=4,321.87", "/round?auction=T&round=1&sealed=shown", "/search?q=b1")
    yield from (f"/api/reports/bids?as-of={position}", "/api/reports/posted-bids?on=2199-01-01")
    yield f"/api/explanation?event={position}"


def test_every_way_to_a_sealed_bid_is_logged_until_the_round_clears(site, market):
    dana, addresses = site.caller("operator", name="Dana"), list(ways_to_a_bid(market.position))
    for count, address in enumerate(addresses, 1):
        assert PRICE in dana.get(address).text.replace(",", ""), address
        assert logged(site) == [("Dana", "T", "1")] * count, address
    market.apply(clear())
    for address in addresses:
        dana.get(address)
    assert len(logged(site)) == len(addresses)


def test_a_trial_clearing_and_a_proposal_that_holds_a_bid_are_logged(site, market, tccledger):
    site.auditor.act(clear(), route="/api/what-if")
    site.operator.preview(**clear())
    correction = do("correct_bid", auction="T", round="1", bid="b1", price=5, reason="Mistyped")
    market.apply(do("propose", proposal="P", reason="Agreed", actions=[correction]))
    site.operator.get("/proposal?name=P")
    listed = tccledger("--db", market.location, "sealed-views", "--format", "csv").rows
    assert [row["viewed"] for row in listed] == ["a preview of the results"] * 2 + [f"event {market.position}"]


def test_everyday_pages_show_no_sealed_bid_and_log_nothing(site, market):
    pages = ("/", "/events", "/changes", "/auction?name=T", "/round?auction=T&round=1", "/participant?name=B")
    for address in (*pages, "/actions/correct_bid?auction=T&round=1", "/api/reports/bids?participant=A"):
        assert PRICE not in site.operator.get(address).text.replace(",", ""), address
    assert site.participant("B").rows("bids")[0]["price"] == PRICE
    assert logged(site) == []
    assert site.participant("B").get("/api/sealed-views").status_code == 403
