"""A whole season, from an empty ledger to checked evidence, by clicking alone."""

import re
from datetime import datetime

import pytest

from domain.core.calendar import EASTERN
from ledger.format.keys import private_key, write_key_pair
from ledger.web.service import Service

HOURS = [f"01/{day:02}/2031 {hour:02}:00" for day in range(1, 32) for hour in range(24)]


@pytest.fixture
def service(market, tmp_path):
    write_key_pair(tmp_path / "operator.key")
    return Service(market.app, key=private_key((tmp_path / "operator.key").read_bytes()))


@pytest.fixture
def days_pass_until(monkeypatch):
    def set_the_day(day):
        class Clock(datetime):
            @classmethod
            def now(cls, zone):
                return datetime.fromisoformat(day).replace(hour=12, tzinfo=EASTERN).astimezone(zone)

        monkeypatch.setattr("ledger.write.writer.datetime", Clock)

    return set_the_day


def menu(user, name):
    user.page.locator(".menu summary").click()
    return user.click(name)


def new_token(operator, answers):
    menu(operator, "Tokens").fill(answers).click("Create")
    return re.search(r"tcc_\S+", operator.text("#created"))[0]


def propose(operator, answers=None):
    operator.fill(answers or {}).click("Preview")
    operator.fill({"Reason, for the approver": "As agreed"}).click("Propose")
    assert operator.title.startswith("Proposed"), operator.text()


def approve(operator):
    operator.click("Overview", "Review", "Approve")
    assert operator.title.startswith("Recorded"), operator.text()


def test_a_season_is_run_by_clicking(sign_in, market, days_pass_until, tccledger, tmp_path):
    days_pass_until("2030-12-01")
    dana, flaws = sign_in(), []
    for name in ("ASH", "BIRCH"):
        dana.click("Participants", "Register a participant")
        dana.record({"Participant": name, "Credit limit": "1,000,000", "Signed statement": "Yes"})
    dana.click("Auctions", "Load a network")
    case = dana.download("Download a template of case").read_text()
    points = "point,bus\nWEST,1\nCITY,2"
    dana.fill({"Case": ("case.m", case), "Points (optional)": ("points.csv", points), "Network": "grid"})
    dana.click("Dry run", "Record it")
    lee = sign_in(new_token(dana, {"Role": "Operator", "Name": "Lee"}))
    birch = sign_in(new_token(dana, {"Role": "Participant", "Name": "Pat", "Participant": "BIRCH"}))
    flaws += dana.flaws()
    dana.click("Approvals", "Change the controls").record({"A second person approves corrections": "Yes"})

    # Announce.
    dana.click("Auctions", "Announce an auction")
    dana.fill({"Auction": "JAN", "Kind": "Reconfiguration", "Round": "1", "Start": "2031-01-01", "Network": "grid"})
    dana.click("Preview")
    assert dana.page.locator(":focus").get_attribute("name") == "rounds.0.end"
    flaws += dana.flaws()
    dana.record({"End": "2031-01-31"})

    # Bid, by form and by sheet.
    dana.click("Auction JAN", "Enter a bid")
    dana.record({"Bidder": "ASH", "POI": "WEST", "POW": "CITY", "MW": "60", "Price": "5000"})
    birch.click("Overview", "JAN", "Upload bids")
    birch.fill({"Files": ("bids.csv", "poi,pow,mw,price,bid\nWEST,CITY,70,400,b1")}).click("Dry run", "Record it")

    # Clear and close.
    days_pass_until("2030-12-05")
    dana.click("Overview", "Clear round 1", "Preview")
    assert dana.column("dollars", "Change").all_inner_texts() == ["-24,000.00", "-16,000.00", "40,000.00"]
    assert dana.column("mw", "Change").all_inner_texts() == ["60", "40"]
    flaws += dana.flaws()
    dana.click("Record it")
    flaws += dana.flaws()
    dana.click("Back to where you were", "Close the auction").record()

    # Dispute a line of the statement.
    birch.click("Portfolio", "Statement").follow(birch.page.get_by_role("link", name="Dispute line"))
    birch.record({"Dispute": "Typo", "Reason": "The bid was 4000", "Attachments": ("email.txt", "4000")})

    # Propose and approve a correction, and then the outcome.
    dana.click("Overview", "Typo", "Correct a bid")
    propose(dana, {"Name of the bid": "b1", "Price": "4000", "Reason": "A digit was missing"})
    lee.click("Overview", "Review")
    assert lee.column("dollars", "Change").all_inner_texts() == ["-216,000.00", "-144,000.00", "360,000.00"]
    flaws += lee.flaws()
    lee.click("Approve")
    propose(dana.click("Overview", "Typo", "Resolve the dispute"), {"Outcome": "Upheld", "Reason": "It was 4000"})
    approve(lee)

    # Settle and finalise.
    days_pass_until("2031-02-05")
    propose(dana.click("Overview", "Finalize the auction"))
    approve(lee)
    header = dana.click("Overview", "Upload prices").download("Download a template").read_text()
    rows = (f"{hour},{point}\n" for hour in HOURS for point in ("WEST,1,30,0,0", "CITY,2,36,0,-6"))
    dana.fill({"Files": ("january.csv", header + "".join(rows))}).click("Record at once")
    dana.click("Overview", "Settle the month").record()
    propose(dana.click("January 2031", "Finalize the month"))
    approve(lee)
    assert "Nothing is waiting" in lee.click("Overview").text("#tasks")

    # 40 MW cost $4,000 each, and earned $6 in each of 744 hours.
    assert "The ISO owes you $18,560.00" in birch.click("Statement").text()
    assert "Dispute" not in birch.text("#lines")
    evidence = birch.click("Portfolio").download("evidence")
    tccledger("verify", evidence, "--public-key", tmp_path / "operator.key.pub")
    assert [row["status"] for row in (*market.report("rounds"), *market.report("months"))] == ["final", "final"]
    assert flaws == []
