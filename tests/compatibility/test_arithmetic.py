"""The recorded reports of format-1 agree with arithmetic on its scenario, so what is pinned is also right."""

from collections import Counter
from decimal import Decimal

from tests.compatibility.fixtures import Fixture

RECORDED = Fixture("format-1")
HOURS, PEAK_HOURS = 721, 22 * 16
# Dollars a MW-hour from WEST to MID, from MID to CITY, and over both.
UPPER, LOWER, BOTH = Decimal(1), Decimal("2.5"), Decimal("3.5")


def sums(report, by, column="amount", **wanted):
    totals = Counter()
    for row in RECORDED.expected(report):
        if wanted.items() <= row.items():
            totals[row[by]] += Decimal(row[column])
    return dict(totals)


def test_the_autumn_rounds_sell_their_shares_of_what_is_free():
    grandfathered, converted_etcnl, fixed_price, aars, released = 100, 20, 15, 10, 10
    free = 600 - grandfathered - converted_etcnl
    two_year = free * 20 // 100
    year = (free - two_year - fixed_price) * 25 // 75
    half = free - two_year - fixed_price - year + released
    # From WEST to MID there are also BLUE's right, three Historic awards and the RCRR TCC.
    upper_free = 1000 - (600 - free) - 50 - (10 + 10 + 30) - 5 - two_year - fixed_price
    assert sums("awards", "bid", "mw", auction="autumn", side="buy") == {
        "ash-long": two_year,
        "birch-year": year - aars,
        "ash-year": upper_free * 25 // 75 - year,
        "birch-half": half - 30,
        "red-half": 30,
        "blue-resale": 10,
    }


def test_the_annual_round_pays_for_capacity_and_leaves_the_rest_to_the_owners():
    taken = (113 + 10) * 5000 + 98 * 1200
    capacity = (500 - 20) // 4 * 5000 + 100 // 4 * 1200
    assert sums("charges", "kind", round="year") == {
        "auction_purchase": -113 * 5000 - 98 * 1200,
        "aar_charge": -10 * 5000,
        "capacity_payment": capacity,
        "auction_residual": taken - capacity,
    }
    assert (
        sums("charges", "participant", round="year", kind="auction_residual")["METRO"] == (taken - capacity) * 4 // 10
    )


def test_rent_follows_each_primary_holder_by_the_hour():
    rents = sums("charges", "participant", kind="congestion_rent")
    assert rents["SMALL"] == 10 * 10 * 24 * UPPER
    assert rents["UPSTATE"] == HOURS * ((100 - 10 - 20) * BOTH + 5 * UPPER)
    assert rents["CABLE"] == (75 * HOURS - 8 * PEAK_HOURS) * LOWER + 20 * HOURS * UPPER
    assert rents["RED"] == ((10 + 30) * HOURS - 10 * 20 * 24) * UPPER + (30 * HOURS + 8 * PEAK_HOURS) * LOWER
    assert sums("rents", "participant") == rents


def test_outage_charges_spare_the_partial_outage_tccs():
    lost = (100 - 40) * 10 * LOWER
    charged = {"ASH": -lost / 4, "CABLE": -lost * 3 / 4 - 20 * 4 * UPPER}
    assert sums("charges", "participant", kind="outage_charge") == charged


def test_fixed_price_bills_are_paid_in_full():
    billed = {
        "blue-old": 10 * 10 * 100,
        "red-old": 10 * 10 * 100,
        "red-fixed": (30 + 20) * 1000,
        "blue-fixed": 15 * 9000,
        "blue-extended": 10 * 1200,
    }
    assert sums("charges", "tcc", kind="payment") == sums("charges", "tcc", kind="fixed_price_revenue") == billed
    assert sums("charges", "tcc", kind="fixed_price_charge") == {tcc: -amount for tcc, amount in billed.items()}
