from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.core.errors import Refused
from ledger.inputs.imports import ImportOptions, Upload, read_import
from ledger.inputs.prices.untouched import untouched_file

EASTERN = ZoneInfo("America/New_York")
HEADER = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)"
LONG_DAY, SHORT_DAY, PLAIN_DAY = date(2017, 11, 5), date(2017, 3, 12), date(2017, 11, 6)
POINTS = (("A", 101, 0), ("B", 102, 1), ("C", 103, 2))


def hours(day):
    """Rows of (start, name, PTID, LBMP, losses, congestion). Congestion, in the tariff's sign, tells hours apart."""
    midnight = datetime(day.year, day.month, day.day, tzinfo=EASTERN).astimezone(UTC)
    starts = [(midnight + timedelta(hours=n)).astimezone(EASTERN) for n in range(25)]
    return [
        (start, name, ptid, 30.25 + factor * (n + 1), 0.25, factor * (n + 1))
        for n, start in enumerate(starts)
        if start.date() == day
        for name, ptid, factor in POINTS
    ]


def nyiso(day, stamp="%m/%d/%Y %H:%M"):
    rows = (f"{at:{stamp}},{name},{ptid},{lbmp},{loss},{-part}" for at, name, ptid, lbmp, loss, part in hours(day))
    return [HEADER, *rows]


def gridstatus(day, market="DAY_AHEAD_HOURLY", zone=EASTERN):
    header = "Time,Interval Start,Interval End,Market,Location,Location Type,LMP,Energy,Congestion,Loss"
    return [header] + [
        f"{at},{at.astimezone(zone)},,{market},{name},Zone,{lbmp},30.000000000000004,{part},{loss}"
        for at, name, _, lbmp, loss, part in hours(day)
    ]


def custom(day):
    header = (
        "Eastern Date Hour,Eastern Date Hour Time Zone,Zone Name,Zone PTID,DAM Zonal LBMP,DAM Zonal Losses,"
        "DAM Zonal Congestion,DAM Zonal Price Version"
    )
    return [header] + [
        f"{at:%Y/%m/%d %H:%M,%Z},{name},{ptid},{lbmp},{loss},{-part},1"
        for at, name, ptid, lbmp, loss, part in reversed(hours(day))
    ]


def read(lines, name="p.csv", **options):
    (source,) = read_import("prices", [Upload(name, "\n".join(lines).encode())], ImportOptions(**options))
    return source


def congestion(lines, **options):
    """Point B's prices, by day."""
    days = [day for _, day in read(lines, **options).entries]
    return {day["day"]: next(each["congestion"] for each in day["points"] if each["point"] == "B") for day in days}


def cents(count):
    return list(range(100, 100 * count + 1, 100))


def without(lines, start):
    return [line for line in lines if not line.startswith(start)]


LAYOUTS = {
    "daily": nyiso,
    "before 2016": lambda day: [",".join(f'"{cell}"' for cell in HEADER[:-2].split(",")), *nyiso(day)[1:]],
    "sorted by name": lambda day: [HEADER, *sorted(nyiso(day)[1:], key=lambda line: line.split(",")[1])],
    "twelve hours": lambda day: nyiso(day, "%m/%d/%y %I:%M:%S %p"),
    "gridstatus": gridstatus,
    "gridstatus in UTC": lambda day: gridstatus(day, zone=UTC),
    "custom report": custom,
    "unknown headings": lambda day: ["time,point,ptid,lbmp,losses,congestion", *nyiso(day)[1:]],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("day", "count"), [(LONG_DAY, 25), (SHORT_DAY, 23), (PLAIN_DAY, 24), (date(2006, 10, 29), 25)])
def test_every_layout_gives_each_hour_in_the_tariffs_sign(layout, day, count):
    assert congestion(LAYOUTS[layout](day)) == {day: cents(count)}


def test_losses_names_and_fine_decimals_are_kept():
    ((_, day),) = read([HEADER, "11/06/2017 00:00,A,101,30,0.25,-0.1234"]).entries
    blank = [None] * 23
    assert day["decimals"] == 4
    assert day["points"] == [{"point": "A", "ptid": "101", "congestion": [1234, *blank], "losses": [2500, *blank]}]


def test_a_ptid_is_one_point_under_the_name_that_most_rows_use():
    lines = nyiso(PLAIN_DAY)
    lines[1], lines[2] = lines[1].replace(",A,", ",A.,"), lines[2].replace(",102,", ",,")
    assert read(lines).entries[0][1]["points"] == read(nyiso(PLAIN_DAY)).entries[0][1]["points"]


def test_absent_and_blank_hours_stay_missing():
    lines = [line.replace(",-3", ",") for line in without(nyiso(PLAIN_DAY), "11/06/2017 01")]
    assert congestion(lines)[PLAIN_DAY][:4] == [100, None, None, 400]


def test_a_points_one_repeated_hour_is_placed_by_the_rows_around_it():
    lines = nyiso(LONG_DAY)
    lines[1:] = [line for line in lines[1:] if line != "11/05/2017 01:00,B,102,33.25,0.25,-3"]
    assert congestion(lines)[LONG_DAY][:4] == [100, 200, None, 400]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([*nyiso(SHORT_DAY), "03/12/2017 02:00,A,101,30,0,0"], "02:00 on 2017-03-12"),
        (nyiso(LONG_DAY)[:4] + nyiso(LONG_DAY)[7:], "01:00 came twice"),
        ([HEADER, *reversed(nyiso(LONG_DAY)[1:])], "not in order of time"),
        ([*nyiso(PLAIN_DAY), "11/06/2017 00:05,A,101,30,0,0"], "Day-Ahead"),
        (gridstatus(PLAIN_DAY, "REAL_TIME_HOURLY"), "Day-Ahead"),
        (["Real-Time LBMP", *nyiso(PLAIN_DAY)], "Day-Ahead"),
        ([*nyiso(PLAIN_DAY), "11/06/2017 24:00,A,101,30,0,0"], "00:00 to 23:00"),
        ([*nyiso(PLAIN_DAY), "11/06/2017 00:00,B,102,32.25,0.25,-2"], "row 3: .* another price"),
        ([*nyiso(PLAIN_DAY), "11/06/2017 00:00,,,30,0,0"], "neither a name nor a PTID"),
        ([HEADER, "11/06/2017 00:00,A,101,30,0,2000000"], "limit"),
        ([HEADER, "11/06/2017 00:00,A,101,30,0,0.1234567"], "limit"),
        (["time,point,congestion", "2017-11-06 00:00,A,1"], "--congestion-sign"),
    ],
)
def test_prices_that_would_settle_wrongly_are_refused(lines, cause):
    with pytest.raises(Refused, match=cause):
        read(lines)


def test_hourly_real_time_prices_are_known_by_the_files_name():
    with pytest.raises(Refused, match="Day-Ahead"):
        read(nyiso(PLAIN_DAY), "20171106rtlbmp_zone.csv")


def test_a_flipped_sign_is_refused_until_the_user_confirms_it():
    flipped = [line.replace(",-", ",") for line in nyiso(PLAIN_DAY)]
    with pytest.raises(Refused, match="--congestion-sign tariff"):
        read(flipped)
    with pytest.raises(Refused, match="wrong sign"):
        read(nyiso(LONG_DAY) + nyiso(SHORT_DAY) + flipped)
    assert congestion(flipped, congestion_sign="tariff") == {PLAIN_DAY: cents(24)}


def test_an_hour_that_does_not_add_up_is_pointed_out():
    (note,) = read([line.replace("B,102,32.25", "B,102,99") for line in nyiso(PLAIN_DAY)]).notes
    assert note.startswith("p.csv, row 5: in this row's hour (1 in all)")


def test_a_day_and_month_swapped_by_a_spreadsheet_are_found_out():
    assert list(congestion(nyiso(LONG_DAY, "%d/%m/%Y %H:%M"))) == [LONG_DAY]
    assert list(congestion(nyiso(PLAIN_DAY, "%d/%m/%Y %H:%M"), name="20171106damlbmp_zone.csv")) == [PLAIN_DAY]
    with pytest.raises(Refused, match="--dates"):
        read(nyiso(PLAIN_DAY, "%d.%m.%Y %H:%M"))


def outcome(text):
    try:
        return [(day["day"], day["decimals"], day["points"]) for _, day in read([text]).entries]
    except Refused as refusal:
        return refusal.problems


@given(st.randoms(use_true_random=True), st.sampled_from(["", '"']), st.sampled_from(["\n", "\r\n"]))
def test_the_shortcut_for_untouched_files_agrees_with_the_table_reader(random, quote, line_end):
    lines = [",".join(f"{quote}{heading}{quote}" for heading in HEADER.split(","))]
    for at, name, ptid, *_ in hours(LONG_DAY)[:12]:
        part, loss = (random.randint(-9, 9) * random.randint(0, 10 ** random.randint(0, 5)) / 200 for _ in range(2))
        stamp = f"{at:%m/%d/%Y %H:%M}"
        lines.append(f"{quote}{stamp}{quote},{quote}{name}{quote},{ptid},{30 + loss + part:.2f},{loss:.2f},{-part:.2f}")
    text = line_end.join([*lines, ""])
    assert untouched_file(Upload("p.csv", text.encode()))
    for _ in range(10):
        at = random.randrange(len(lines[0]) + 2, len(text))
        # A byte-order mark sends a file the long way.
        for each in (text, text[:at] + random.choice(["", *'09-.," A\r\n']) + text[at + random.randint(0, 1) :]):
            assert outcome(each) == outcome("\ufeff" + each)
