from decimal import Decimal

import pytest

from domain.core.calendar import class_of
from domain.core.errors import Refused
from tests.support.market import do, monthly_auction, prices


def averages(market, **filters):
    return {row["hours"]: tuple(row.values())[3:] for row in market.report("average-prices", **filters)}


def months(market, **filters):
    return sorted({row["month"] for row in market.report("average-prices", **filters)})


def test_on_peak_and_off_peak_hours_are_averaged_apart(market):
    market.apply(*prices("2017-11-01", "2017-11-30", X=lambda hour: 300 if class_of(hour) == "on_peak" else -100))
    # (352 x 3 - 369) / 721, as November 2017 has 22 weekdays and a day of 25 hours.
    assert averages(market) == {
        "all": (Decimal("0.9528"), None, 721, 0),
        "on_peak": (3, None, 352, 0),
        "off_peak": (-1, None, 369, 0),
    }


def test_losses_are_averaged_too_and_a_missing_hour_is_counted_not_zero(market):
    point = {"point": "X", "congestion": [200] * 12 + [None] * 12, "losses": [-5] * 12 + [None] * 12}
    market.apply(do("record_prices", day="2017-11-04", decimals=2, points=[point], source="file", digest="ab"))
    found = averages(market, point="x")
    assert (found["all"], found["on_peak"]) == ((2, Decimal("-0.05"), 12, 709), (None, None, 0, 352))


def test_the_ten_capability_periods_before_a_day_or_an_auction_are_covered(market):
    days = ("2012-04-30", "2012-05-01", "2012-11-01", "2017-04-30", "2017-05-01")
    market.apply(*(each for day in days for each in prices(day, day, X=1)), monthly_auction(network=None))
    assert months(market, on="2017-10-31") == months(market, auction="T") == ["2012-05", "2012-11", "2017-04"]
    assert months(market) == ["2012-11", "2017-04", "2017-05"]
    assert months(market, month="2012-04") == ["2012-04"]
    with pytest.raises(Refused, match="only one of"):
        months(market, month="2012-04", on="2017-10-31")
