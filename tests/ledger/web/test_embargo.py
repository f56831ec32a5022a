from tests.support.market import bid, line, monthly_auction, parties


def test_a_participant_cannot_read_bids_early_by_naming_a_later_day(site, market):
    market.apply(*parties("ME RIVAL"), line(100), monthly_auction(), bid("RIVAL", 1, 5, at=None))
    own = site.participant("ME")
    assert own.rows("posted-bids") == []
    assert own.get("/api/reports/posted-bids", on="2199-01-01").status_code == 403
    assert len(site.auditor.rows("posted-bids", on="2199-01-01")) == 1
