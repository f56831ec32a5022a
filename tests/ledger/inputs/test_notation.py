"""A known table is written in a random notation, and must read back as it was."""

import csv
import gzip
import io
import zipfile
from datetime import UTC, date, timedelta, timezone
from decimal import Decimal
from zoneinfo import ZoneInfo

import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.core.calendar import EASTERN, hours_of
from ledger.inputs.imports import ImportOptions, Upload, read_import

randomly = given(st.randoms(use_true_random=True))
often = settings(max_examples=80)

HEADINGS = {
    "holder": ["holder", "Primary Holder", "Owner (legal name)"],
    "bidder": ["bidder", "Market Participant"],
    "poi": ["poi", "Point of Injection", "Source"],
    "pow": ["pow", "Sink", "POW Name"],
    "mw": ["mw", "Quantity (MW)", "Number of TCCs"],
    "start": ["start", "Start Date", "Effective Date (inclusive)"],
    "end": ["end", "End Date", "Expiry"],
    "price": ["price", "Price ($/MW)", "Price per TCC"],
}
DATES = ["%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d", "%Y-%m-%dT00:00:00"]
ZONES = {
    "(Eastern)": EASTERN,
    "UTC": UTC,
    "(GMT-05:00)": timezone(timedelta(hours=-5)),
    "(Central)": ZoneInfo("America/Chicago"),
    "[Europe/London]": ZoneInfo("Europe/London"),
}


def number_writer(random, decimal_comma, money=False):
    """Two decimal places always show which mark is the decimal one."""
    marks = str.maketrans(",.", random.choice([".,", " ,"]) if decimal_comma else ",.")
    grouping = random.choice(["", ","])
    positive, negative, zero = random.choice(
        [("{}", "-{}", "{}"), ("${}", "(${})", "${}"), (" ${} ", " $({})", " $-   "), ("{} USD", "{}-", "{}")][
            : 4 if money else 1
        ]
    )

    def write(value):
        form = positive if value > 0 else negative if value else zero
        return form.format(f"{abs(value):{grouping}.2f}".translate(marks))

    return write


def written_at_random(random, headings, rows):
    """The table as a file, with its columns shuffled, and with what people put around it."""
    restyle = random.choice([str, str.upper, str.lower, lambda heading: heading.replace(" ", "_")])
    table = [[*map(restyle, headings), "Desk"], *([*row, "North"] for row in rows)]
    order = random.sample(range(len(table[0])), len(table[0]))
    table = [[row[place] for place in order] for row in table]
    if random.random() < 0.3:
        table.insert(random.randint(2, len(table)), random.choice([[], table[0]]))
    titles = random.sample([["Central Hudson desk"], [], ["Printed:", "2025-12-01 08:00 UTC"]], random.randint(0, 3))
    table = [*titles, *table, *random.choice([[], [[], ["Report Created:", "12/01/2025"]]])]
    name, content = "t.csv", io.BytesIO()
    if random.random() < 0.2:
        with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(table):
                sheet.write_row(number, 0, row)
        return Upload("t.xlsx", content.getvalue())
    text = io.StringIO()
    style = {"delimiter": random.choice(",;\t|"), "lineterminator": random.choice(["\n", "\r\n", "\r"])}
    csv.writer(text, quoting=random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), **style).writerows(table)
    data = text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(name, data)
        archive.writestr("README.txt", "For the audit.")
    return random.choice(
        [Upload(name, data), Upload(f"{name}.gz", gzip.compress(data)), Upload("t.zip", content.getvalue())]
    )


def entries(kind, upload, **options):
    (source,) = read_import(kind, [upload], ImportOptions(**options))
    return [entry for _, entry in source.entries]


@often
@randomly
def test_bids_and_holdings_read_back(random):
    kind, party = random.choice([("bids", "bidder"), ("holdings", "holder")])
    known = [
        {
            party: random.choice(["Énergie", "Acme, Inc.", "Peak Power"]),
            "poi": random.choice(["N.Y.C.", "61752"]),
            "pow": "HUD VL",
            "mw": Decimal(random.randint(1, 500_000)) / 100,
            "start": date(2025, random.randint(1, 12), random.randint(1, 28)),
            "end": date(2026, 4, 30),
            "price": Decimal(random.choice([0, random.randint(-(10**7), 10**7)])) / 100,
        }
        for _ in range(random.randint(1, 6))
    ]
    decimal_comma, date_form = random.random() < 0.4, random.choice(DATES)
    writers = {"mw": number_writer(random, decimal_comma), "price": number_writer(random, decimal_comma, money=True)}
    writers |= dict.fromkeys(("start", "end"), lambda day: day.strftime(date_form))
    rows = [[writers.get(name, str)(value) for name, value in row.items()] for row in known]
    upload = written_at_random(random, [random.choice(HEADINGS[name]) for name in known[0]], rows)
    read = entries(kind, upload, **{"auction": "T", "round": "1"} if kind == "bids" else {})
    assert [{name: row[name] for name in known[0]} for row in read] == known


@often
@randomly
def test_prices_read_back_on_any_clock(random):
    label = random.choice(list(ZONES))
    fixed_offset = label in ("UTC", "(GMT-05:00)")
    day = random.choice([date(2025, 1, 15), date(2025, 7, 15), *[date(2025, 3, 9), date(2025, 11, 2)] * fixed_offset])
    known = {name: [random.randint(-9999, 9999) for _ in hours_of(day)] for name in ("WEST", "N.Y.C.")}
    ending, split = random.random() < 0.5, random.random() < 0.5
    money, clock = number_writer(random, random.random() < 0.4, money=True), random.choice(["%H:%M", "%I:%M:%S %p"])
    rows = []
    for index, start in enumerate(hours_of(day)):
        stamp = (start + timedelta(hours=ending)).astimezone(ZONES[label])
        parts = [f"{stamp:%Y-%m-%d}", f"{stamp:{clock}}"]
        for name, cents in known.items():
            rows.append([*(parts if split else [" ".join(parts)]), name, money(Decimal(-cents[index]) / 100)])
    time_heading = f"{'Hour Ending' if ending else random.choice(['Time', 'Hour Beginning'])} {label}"
    congestion = random.choice(["Marginal Cost Congestion ($/MWHr)", "Marginal.Cost.Congestion....MWHr."])
    (read,) = entries("prices", written_at_random(random, [*["Date"] * split, time_heading, "Name", congestion], rows))
    assert (read["day"], {each["point"]: each["congestion"] for each in read["points"]}) == (day, known)
