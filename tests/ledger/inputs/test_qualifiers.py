"""Whatever a table says about its values is understood, or refuses it. Words that change nothing do neither."""

from datetime import date, datetime, timedelta
from decimal import Decimal as D

import pytest

from domain.core.errors import Refused
from ledger.inputs.imports import ImportOptions, Upload, read_import
from ledger.inputs.invoices import read_invoice

REST = "Name,PTID,Marginal Cost Congestion ($/MWHr)"
WINTER, SUMMER, SHORT_DAY = datetime(2025, 11, 14), datetime(2025, 7, 14), datetime(2025, 3, 9)


def read(kind, text, name="t.csv", folder="", **options):
    (source,) = read_import(kind, [Upload(name, text.encode(), folder)], ImportOptions(**options))
    return [row for _, row in source.entries]


def prices(heading="Time Stamp", shift=0, day=WINTER, stamp="{:%m/%d/%Y %H:%M}".format, above="", column="", cell=""):
    """One point, whose congestion in cents is its Eastern hour."""
    rows = (f"{stamp(day + timedelta(hours=hour + shift))},X,1,{-hour / 100}{cell}\n" for hour in range(24))
    return f"{above}{heading},{REST}{column}\n" + "".join(rows)


def hour_ending(moment):
    return f"{moment:%Y-%m-%d},{moment.hour + 1}"


UNDERSTOOD = {
    "an offset": (prices("Time Stamp (UTC-5)"), {}),
    "an offset in summer": (prices("Time (GMT-05:00)", -1, SUMMER), {}),
    "utc": (prices("interval_start_utc", 5), {}),
    "central": (prices("Time Stamp (Central)", -1, SUMMER), {}),
    "a zone's name": (prices("Time [America/Los_Angeles]", -3), {}),
    "est in winter": (prices("Time Stamp (EST)"), {}),
    "est in summer, as the user says": (prices("Time Stamp (EST)", day=SUMMER), {"time_zone": "Eastern"}),
    "a title, as the user says": (prices(shift=5, above="All times are UTC\n"), {"time_zone": "utc"}),
    "a row of units": (prices(shift=5).replace("\n", "\nUTC,,,$/MWh\n", 1), {}),
    "a column of zones": (prices(shift=-1, column=",Clock", cell=",CST"), {}),
    "hour ending": (prices("Time Stamp (Hour Ending)", 1), {}),
    "interval end in utc": (prices("Interval End UTC", 6), {}),
    "24:00": (prices("Hour Ending", stamp=lambda at: f"{at:%m/%d/%Y} {at.hour + 1}:00"), {}),
    "date and he": (prices("Date,HE", stamp=hour_ending), {}),
    "date and hours to 24": (prices("Date,Hour", stamp=hour_ending), {}),
    "date and hours from 0": (prices("Date,Hour", stamp="{0:%m/%d/%Y 0:00},{0.hour}".format), {}),
    "date and time in utc": (prices("Date,Time (UTC)", 5, stamp="{:%m/%d/%Y,%I:%M %p}".format), {}),
    "date and part of a day": (prices("Date,Time", stamp=lambda at: f"{at:%Y-%m-%d},{at.hour / 24}"), {}),
    "a serial date and hours": (prices("Date,HB", stamp="45975,{0.hour}".format), {}),
    "both abbreviations": (prices("Time (EST/EDT)", day=SUMMER), {}),
    "a bare offset": (prices("Time (-06:00)", -1), {}),
    "another continent": (prices("Time (CET)", 6), {}),
    "one file per day": (prices(above="One file per day\n"), {}),
    "a spare hour column": (prices(column=",Hour", cell=",7"), {}),
    "drift": (prices(stamp=lambda at: at - timedelta(milliseconds=3)), {}),
    "the time of printing": (prices(above="Printed 2025-11-15 08:00 UTC for Central Hudson\n"), {}),
    "both markets in a title": (prices(above="Day-Ahead prices, to set against real-time\n"), {}),
    "a region": (prices(column=",Region,Class", cell=",Central,Off-Peak"), {}),
}


@pytest.mark.parametrize("case", UNDERSTOOD)
def test_prices_land_in_their_eastern_hours(case):
    text, options = UNDERSTOOD[case]
    (day,) = read("prices", text, **options)
    assert day["points"][0]["congestion"] == list(range(24))


def test_a_day_with_the_clocks_change_shows_that_est_means_the_wall_clock():
    text = "".join(line for line in prices("Time (EST)", day=SHORT_DAY).splitlines(True) if " 02:00" not in line)
    assert read("prices", text)[0]["points"][0]["congestion"] == [0, 1, *range(3, 24)]


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (prices("Time Stamp (EST)", day=SUMMER), {}, "--time-zone UTC-05:00 or --time-zone Eastern"),
        (prices(above="All times are UTC\n"), {}, "'All times are UTC' leaves in doubt; .*--time-zone UTC"),
        (prices() + "Note: times in Pacific time\n", {}, "--time-zone America/Los_Angeles"),
        (prices(above="Time zone: Central\n"), {}, "--time-zone America/Chicago"),
        (prices(), {"name": "prices_utc.csv"}, "--time-zone UTC"),
        (prices("Time.Stamp..UTC.5."), {}, "not understood; give --time-zone"),
        (prices("Time Stamp (Tokyo)"), {}, "says 'tokyo', which is not understood"),
        (prices() + prices("Time Stamp (UTC)", day=SUMMER), {}, "row 26: time stamp"),
        (prices("Date,Hour", stamp=lambda at: f"{at:%Y-%m-%d},{at.hour % 12 + 1}"), {}, "'Hour Beginning' or"),
        (prices(column=",Run", cell=",RT_HOURLY"), {}, "row 2: .* Real-Time, but .*Day-Ahead"),
        (prices(column=",Market Type", cell=",Intraday"), {}, "Day-Ahead"),
        (prices(column=",RT LBMP", cell=",30"), {}, "'RT LBMP' means Real-Time"),
        (prices(above="Hourly RT LBMP\n"), {}, "row 1: .*Day-Ahead"),
        (prices(), {"name": "20251114_rt_lbmp.csv"}, "Day-Ahead"),
        (prices(), {"folder": "20251101rtlbmp_zone_csv.zip"}, "Day-Ahead"),
        (prices().replace("$/MWHr", "$/kWh"), {}, "per kW"),
        (prices().replace("$/MWHr", "CAD/MWh"), {}, "another currency"),
        (prices().replace("$/MWHr", "sign flipped"), {}, "not understood"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_prices_that_may_mean_something_else_are_refused(text, place, cause):
    with pytest.raises(Refused, match=cause):
        read("prices", text, **place)


def bids(mw="mw", price="price", cells=("10,3", "5,9"), column="", above="", below=""):
    text = f"{above}bidder,poi,pow,{mw},{price}{column}\n" + "".join(f"A,X,Y,{each}\n" for each in cells) + below
    return read("bids", text, auction="T", round="1")


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ({"mw": "Quantity (MWh)"}, "means MWh"),
        ({"mw": "Volume MWh"}, "means MWh"),
        ({"cells": ["10,3", "5 MWh,9"]}, "row 3: mw '5 MWh' means MWh"),
        ({"price": "Price ($/MWh)"}, "per MWh"),
        ({"price": "Price....MWh."}, "means MWh"),
        ({"price": "Price ($/MW-month)"}, "per month"),
        ({"price": "Monthly Price"}, "per month"),
        ({"price": "Price ($000)"}, "scaled"),
        ({"price": "Price (total)"}, "says 'total'"),
        ({"cells": ["10,$2.50/MWh"]}, "row 2: price .* per MWh"),
        ({"above": "Prices in $/MW-day\n"}, "row 1: .* per day"),
        ({"below": "* in thousands of dollars\n"}, "row 4: .* scaled"),
        ({"column": ",Unit", "cells": ["10,3,$/MW", "5,9,$/MWh"]}, "row 3: .* per MWh"),
        ({"above": "SELL\n"}, "row 1: .* a sale"),
        ({"above": "All our prices are per hour\n"}, "row 1: .* per MWh"),
        ({"column": ",Product", "cells": ["10,3,Off Peak Nov"]}, "row 2: .* off-peak"),
        ({"column": ",Hedge", "cells": ["10,3,Option"]}, "row 2: .* an obligation"),
        ({"column": ",Include", "cells": ["10,3,Yes", "5,9,No"]}, "row 3: .* in force"),
        ({"column": ",Ccy", "cells": ["10,3,EUR"]}, "another currency"),
        ({"column": ",B/S", "cells": ["10,3,B", "5,9,S"]}, "row 3: .* a sale"),
        ({"column": ",Way", "cells": ["10,3,B", "5,9,S"]}, "row 3: .* a sale"),
        ({"column": ",Trade Type", "cells": ["5,9,S"]}, "row 2: .* a sale"),
        ({"column": ",Sell?", "cells": ["10,3,", "5,9,Y"]}, "row 3: .* a sale"),
        ({"column": ",Status", "cells": ["10,3,OK", "5,9,Cancelled"]}, "row 3: .* cancelled"),
        ({"column": ",Note", "cells": ["10,3,", "5,9,Off-Peak"]}, "row 3: .* column 'hours'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bids_that_may_mean_something_else_are_refused(sheet, cause):
    with pytest.raises(Refused, match=cause):
        bids(**sheet)


@pytest.mark.parametrize(
    "sheet",
    [
        {"mw": "Quantity (max MW)", "price": "Bid Price (USD per TCC, whole term)"},
        {"price": "Price ($/MW)", "above": "Expected rents in $/MWh\n"},
        {"above": "Bids and offers to sell, monthly auction, on-peak and off-peak\n"},
        {"column": ",Season,Hours,Comment", "cells": ["10 MW,$3/MW,S,721,sell later", "5,9,S,721,"]},
    ],
)
def test_words_that_change_nothing_are_let_be(sheet):
    assert [(bid["mw"], bid["price"], bid.get("hours")) for bid in bids(**sheet)] == [(10, 3, None), (5, 9, None)]


def test_a_sheets_class_of_hours_goes_with_its_rows():
    by_row = bids(column=",Class", cells=["10,3,Off-Peak", "5,9,Peak"])
    assert [bid["hours"] for bid in by_row + bids(above="Off-Peak bids\n")] == [
        "off_peak",
        "on_peak",
        *["off_peak"] * 2,
    ]
    with pytest.raises(Refused, match="column 'hours'"):
        read("holdings", "holder,poi,pow,MW (Off-Peak),start,end\nA,X,Y,1,2025-11-01,2025-11-30\n")


@pytest.mark.parametrize(
    ("heading", "cells", "price"),
    [
        ("Price Paid", '"$2,000.00"', 2000),
        ("Market Clr Price", "N/A", None),
        ("Price Paid ($/MWh)", "2.50", D("2.50") * (721 + 744)),
        ("Price ($/MWh),TOU", "1,On-Peak", 16 * (20 + 23)),
        ("Price ($/MW-month)", "100", 200),
        ("Sale Price", "100", None),
    ],
)
def test_a_holdings_price_is_kept_for_its_whole_term(heading, cells, price):
    (row,) = read("holdings", f"holder,poi,pow,mw,start,end,{heading}\nA,X,Y,1,2025-11-01,2025-12-31,{cells}\n")
    assert row.get("price") == price


def test_nyisos_summary_of_contracts_has_mw_for_each_season():
    rows = read(
        "holdings",
        "Contract ID,Primary Holder,Start Date,End Date,POI ID,POI Name,POW ID,POW Name,MW Summer,MW Winter\n"
        "1,A,01-May-2017,30-Apr-2018,61752,WEST,61761,N.Y.C.,8,10\n"
        "2.0,A,01-Nov-2017,30-Nov-2017,61752,WEST,61761,N.Y.C.,0,3\n"
        "3,A,01-May-2017,31-May-2017,61752,WEST,61761,N.Y.C.,0,3\n"
        "\nNumber of contracts:,3\nReport Created:,10/08/2017 01:44:21\n",
    )
    assert [(row["point"], row["ptid"]) for row in rows[:2]] == [("WEST", "61752"), ("N.Y.C.", "61761")]
    held = [(row["tcc"], row["start"], row["mw"], row.get("winter_mw")) for row in rows[2:]]
    assert held == [("1", date(2017, 5, 1), 8, 10), ("2", date(2017, 11, 1), 3, None)]
    with pytest.raises(Refused, match="runs into winter"):
        read("holdings", "holder,poi,pow,MW (Summer),start,end\nA,X,Y,1,2025-05-01,2025-11-30\n")


def test_an_invoices_sign_may_not_stand_in_another_column():
    invoice = "participant,month,poi,pow,amount,Dr/Cr\nA,2025-11,X,Y,5,Cr\nA,2025-11,Y,X,{},Dr\n"
    assert [line.amount for line in read_invoice(Upload("i.csv", invoice.format(-5).encode()))] == [5, -5]
    with pytest.raises(Refused, match=r"row 3: .* a debit"):
        read_invoice(Upload("i.csv", invoice.format(5).encode()))
