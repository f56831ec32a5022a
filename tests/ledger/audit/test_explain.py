from dataclasses import replace

import pytest

from domain.core.errors import Refused
from ledger.application import Application
from ledger.audit.explain import explain_bid, explain_event, explain_line, explain_tcc
from ledger.disclosure.viewer import Viewer
from tests.support.market import (
    NOVEMBER,
    WINTER,
    bid,
    centralized,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    network,
    offer,
    owners,
    parties,
    prices,
    transfer,
)


def told(market, explain, *what, as_of=None):
    with market.app.view(as_of) as view:
        found = explain(view, *(replace(each, books=view.books) if type(each) is Viewer else each for each in what))
    return "\n".join([found.title, *found.lines, *found.details, *(each.summary for each in found.causes)])


def of_charge(market, *viewer, **filters):
    return told(market, explain_line, market.report("charges", **filters)[-1]["line"], *viewer)


def of_bid(market, name, *viewer):
    return told(market, explain_bid, "T", "1", name, *viewer)


def test_a_purchase_shows_its_arithmetic_its_events_and_its_section(auction):
    text = of_charge(auction, participant="A")
    assert "60 MW x $4.00 = $240.00, so A pays $240.00 (19.9.6)" in text
    assert "Y $4.00 less X $0.00 = $4.00" in text
    with auction.app.view() as view:
        found = explain_line(view, 1)
        kinds = [type(view.books.record(position).event).__name__ for position in found.positions]
    assert (kinds, found.participants) == (["NetworkLoaded", "BidSubmitted", "RoundCleared", "TccAwarded"], ("A",))


def test_a_price_is_broken_down_into_its_binding_limits(market):
    # A third of X to Y goes round by Z, whose branch to Y is the weak one.
    triangle = network("X Y Z", [(1, 2, 0.1, 0), (1, 3, 0.1, 0), (3, 2, 0.1, 20)])
    market.apply(*parties("A"), triangle, monthly_auction(), bid("A", 100, 5), clear())
    text = of_charge(market, participant="A")
    assert "branch 3 in the base case, limit 20 MW, 2017-11-01 to 2017-11-30: 15.0000 x 0.333333 = 5.0000" in text


def test_a_price_of_several_months_counts_only_the_limits_of_its_own(market):
    auction = monthly_auction(
        kind="balance_of_period", rounds=[{"round": "1", "start": "2017-11-01", "end": "2018-01-31"}]
    )
    december, january = {"start": "2017-12-01", "end": "2017-12-31"}, {"start": "2018-01-01", "end": "2018-01-31"}
    bids = bid("A", 10, 50, end="2017-12-31"), *(bid("B", 200, 3, **term) for term in (NOVEMBER, december, january))
    market.apply(*parties("A B"), line(100), auction, *bids, clear())
    text = of_charge(market, participant="A")
    assert "The periods add up to $6.00" in text
    assert (text.count("= 3.0000"), "2018-01-01" in text) == (2, False)


def test_sales_capacity_payments_and_residuals_show_their_arithmetic(market):
    rounds = centralized(("1", 40, WINTER), ("2", 60, WINTER), revenue_shares={"TO": 1, "TP": 2})
    rights = grant("TO", 50, "etcnl", tcc="E"), grant("B", 10)
    market.apply(
        *parties("A B"), *owners("TO TP"), line(100), *rights, rounds, offer("B", 4, 1), bid("A", 90, 5), clear()
    )
    assert "4 MW x $5.00 = $20.00, so B is paid $20.00" in of_charge(market, kind="auction_sale")
    capacity = of_charge(market, kind="capacity_payment")
    assert "40% of the 50 MW of E = 20 MW" in capacity
    assert "20 MW x $5.00 = $100.00" in capacity
    residual = of_charge(market, kind="auction_residual")
    assert "auction_purchase: $200.00" in residual
    assert "TP's share is $80.00 x 2 / 3 = $53.33, with the odd cents" in residual


def test_a_rent_goes_down_to_its_hours_and_the_digest_of_their_file(settled):
    text = of_charge(settled, participant="A")
    assert "721 hours: 60 MW x $1,081.50 = $64,890.00" in text
    assert f"2017-11-05     37.50 = {' '.join(['+1.50'] * 25)}" in text
    assert "2017-11-05T01:00-05:00  60 MW x (1.75 - 0.25) = $90.00" in text
    assert f"2017-11-01 to 2017-11-30: prices.csv, SHA-256 {'ab' * 32}" in text


def test_a_rent_leads_with_its_days_and_keeps_hours_and_digests_for_the_details(settled):
    with settled.app.view() as view:
        found = explain_line(view, settled.report("charges", participant="A")[-1]["line"])
    days = [line for line in found.lines if line.startswith("  2017-11-")]
    assert len(days) == 30
    assert days[4] == "  2017-11-05, 25 hours: 60 MW x $37.50 = $2,250.00"
    assert not [line for line in found.lines if "SHA-256" in line or "+1.50" in line]


def test_a_settled_rent_keeps_its_explanation_and_a_difference_gets_its_own(settled):
    first = settled.report("charges", participant="A")[-1]["line"]
    before = told(settled, explain_line, first)
    settled.apply(
        *prices("2017-11-02", "2017-11-02", correct="meter fault", Y=275), do("settle_month", month="2017-11")
    )
    assert told(settled, explain_line, first) == before
    text = of_charge(settled, participant="A")
    assert "$64,890.00 was settled before, so this line is the difference, $1,440.00" in text
    assert "correction: meter fault" in text
    line = settled.report("charges", participant="A")[-1]["line"]
    own = told(settled, explain_line, line, Viewer("A"))
    assert ("a correction" in own, "meter fault" in own) == (True, False)


def test_a_corrected_charge_its_reversal_and_its_replacement_point_to_each_other(auction):
    auction.apply(do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="C bid $2"))
    lines = [row["line"] for row in auction.report("charges", participant="A")]
    original, reversal, replacement = (told(auction, explain_line, each) for each in lines)
    assert "later reversed" in original
    assert all(part in reversal for part in ("exact opposite", "C bid $2", "60 MW x $4.00"))
    assert all(part in replacement for part in ("corrected by hand", "C bid $2", "60 MW x $3.00"))
    assert not any("C bid" in told(auction, explain_line, each, Viewer("A")) for each in lines)


def test_a_published_award_is_explained_without_nodal_prices(market):
    award = {"poi": {"name": "X"}, "pow": {"name": "Y"}, "mw": 5, "price": 7, **NOVEMBER}
    source = {"auction": "P", "kind": "reconfiguration", "round": "1", "source": "awards.csv", "digest": "ab"}
    market.apply(do("record_published_awards", holder="A", awards=[award], **source))
    assert all(part in of_charge(market, participant="A") for part in ("5 MW x $7.00", "awards.csv, SHA-256 ab"))


def test_a_bid_is_told_why_it_won_lost_or_was_cut(auction):
    assert "$1.00 above the clearing price of $4.00" in of_bid(auction, "a")
    assert all(part in of_bid(auction, "b") for part in ("won 40 of its 70 MW", "at the margin"))
    lost = of_bid(auction, "c")
    assert all(part in lost for part in ("$2.00 below the clearing price of $4.00, so it lost", "branch 1", "B got 40"))


def test_bids_that_took_no_part_or_met_rounding_say_so(market):
    bids = bid("A", 20, 4, bid="cut"), bid("A", "0.5", 9, bid="small"), bid("Z", 1, 9, bid="z"), bid("A", 1, 9, bid="w")
    market.apply(
        *parties("A"), line(10.5), monthly_auction(), *bids, do("withdraw_bid", auction="T", round="1", bid="w")
    )
    assert "has not cleared yet" in of_bid(market, "cut")
    market.apply(clear())
    assert "cut by rounding" in of_bid(market, "cut")
    assert "whole steps of 1 MW" in of_bid(market, "small")
    assert "The reason: unknown participant 'Z'" in of_bid(market, "z")
    assert "recorded as withdrawn" in of_bid(market, "w")


def test_an_offer_is_told_that_its_reserve_was_too_high(market):
    market.apply(*parties("A B"), line(100), grant("B", 10), monthly_auction(), offer("B", 5, 7, bid="o"))
    market.apply(bid("A", 200, 5), clear())
    assert "reserve price of $7.00 is $2.00 above the clearing price of $5.00, so it lost" in of_bid(market, "o")


def test_a_corrected_bid_waits_for_the_rerun(auction):
    auction.apply(do("correct_bid", auction="T", round="1", bid="c", price=9, reason="keyed as 2"))
    assert "until the round is rerun" in of_bid(auction, "c")
    auction.apply(do("rerun_round", auction="T", round="1", reason="upheld"))
    assert all(part in of_bid(auction, "c") for part in ("won 30 of its 30 MW", "keyed as 2"))


def test_a_chain_of_title_runs_from_issue_to_today(auction):
    auction.apply(transfer("A", "B", 20, start="2017-11-16"), transfer("B", "C", 5, tcc="T/1/a", primary_holder=True))
    with auction.app.view() as view:
        found = explain_tcc(view, "T/1/a")
    assert [each.summary[:12] for each in found.causes] == ["A bought 60 ", "A sold 20 MW", "B sold 5 MW "]
    assert [each.split(":")[0].strip() for each in found.lines[found.lines.index("It now stands as:") + 1 :]] == [
        "60 MW A",
        "40 MW A",
        "15 MW B (Primary Holder A)",
        "5 MW C",
    ]
    assert "B" not in told(auction, explain_tcc, "T/1/a", as_of=found.positions[0])
    assert "A bought" not in told(auction, explain_tcc, "T/1/a", Viewer("C"))


def test_every_event_and_every_charge_of_the_demo_can_be_explained(tccledger):
    tccledger("demo", ".")
    with Application("ledger.db") as ledger, ledger.view() as view:
        last_of_type = {type(each.event): each.position for each in ledger.store.read()}
        assert all(explain_event(view, position).title for position in last_of_type.values())
        for charge in {each.posting.kind: each for each in view.books.charges()}.values():
            found = explain_line(view, charge.line)
            assert f"{abs(charge.posting.amount):,}" in "\n".join(found.lines)
            assert charge.posting.section in found.lines[-1]
            assert charge.position in found.positions


def test_a_participant_sees_neither_other_bids_nor_without_an_agreement_the_limits(auction):
    text = of_bid(auction, "c", Viewer("C"))
    assert "so it lost" in text
    assert "non-disclosure agreement" in text
    assert not any(part in text for part in ("branch", "B got", "$5.00"))
    under_agreement = of_bid(auction, "c", Viewer("C", nda=True))
    assert ("branch 1" in under_agreement, "B got" in under_agreement) == (True, False)


def test_a_seller_is_not_told_the_buyers_credit(auction):
    auction.apply(*parties("POOR", credit_limit=123), transfer("A", "POOR", 5, price=100, primary_holder=True))
    assert "$123.00" in told(auction, explain_event, auction.position, Viewer("POOR"))
    assert "$123.00" not in told(auction, explain_event, auction.position, Viewer("A"))


@pytest.mark.parametrize(
    ("explain", "anothers", "nobodys"),
    [
        (explain_line, (1,), (99,)),
        (explain_bid, ("T", "1", "a"), ("T", "1", "z")),
        (explain_tcc, ("T/1/a",), ("T/1/z",)),
        (explain_event, (8,), (99,)),
    ],
)
def test_to_a_participant_anothers_affairs_look_like_nobodys(auction, explain, anothers, nobodys):
    assert told(auction, explain, *anothers, Viewer("A"))
    messages = []
    for what in (anothers, nobodys):
        with pytest.raises(Refused) as refusal:
            told(auction, explain, *what, Viewer("C"))
        messages.append(str(refusal.value).replace(repr(what[-1]), "?"))
    assert messages[0] == messages[1]


def test_the_command_finds_a_bid_by_its_name_alone_and_names_what_is_wrong(settled, tccledger):
    def explain(*words, status=0):
        return tccledger("--db", settled.location, "explain", *words, status=status)

    assert "so it lost" in explain("--bid", "c").out
    assert ("T01:00" in explain(4).out, "T01:00" in explain(4, "--details").out) == (False, True)
    settled.apply(monthly_auction(auction="U"), bid("A", 1, 1, auction="U", bid="c"))
    assert "give --auction and --round" in explain("--bid", "c", status=1).err
    assert "no line 99 among the 5 charges" in explain(99, status=1).err
    assert "give one of" in explain(1, "--tcc", "T/1/a", status=2).err
