from tests.support.market import do, grant, parties, points, prices


def test_a_month_goes_from_unsettled_to_final_and_shows_when_it_must_be_settled_again(market):
    def november(*actions):
        market.apply(*actions)
        (row,) = market.report("months", month="2017-11")
        return row["priced_days"], row["status"]

    settle = do("settle_month", month="2017-11")
    assert november(*parties("A"), *points("X Y"), grant("A", 10)) == (0, "unsettled")
    assert len(market.report("months")) == 6
    assert november(*prices("2017-11-01", "2017-11-30", X=0, Y=100), settle) == (30, "settled")
    assert november(*prices("2017-11-02", "2017-11-02", "Revised", X=0, Y=200)) == (30, "changed")
    assert november(settle, do("finalize_month", month="2017-11")) == (30, "final")
