from tests.support.market import bid, clear, do, line, monthly_auction, parties


def test_a_participant_reads_its_own_notice_with_its_reason_but_no_rivals_name_or_dispute(site, market):
    market.apply(*parties("ME RIVAL"), line(100), monthly_auction(), bid("ME", 60, 5), bid("RIVAL", 70, 4), clear())
    market.apply(do("close_auction", auction="T"))
    for name, participant in (("mine", "ME"), ("hush", "RIVAL")):
        market.apply(do("open_dispute", dispute=name, auction="T", participant=participant, reason="too dear"))
    market.apply(
        do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="RIVAL found a wrong limit")
    )
    (notice,) = site.participant("ME").rows("correction-notices")
    assert (notice["before"], notice["after"]) == ("-240.00", "-180.00")
    assert notice["reason"].endswith(" found a wrong limit")
    assert notice["dispute"].startswith("mine; ")
    assert [secret for secret in ("RIVAL", "hush") if secret in str(notice)] == []
