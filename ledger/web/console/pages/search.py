"""One box finds anything by its name or number. It looks only in what the user may read."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from fastapi.responses import RedirectResponse, Response

from domain.core.api import Refused, dollars
from domain.core.values import MONTH
from ledger.web.access.reader import Subject
from ledger.web.console.recording.catalogue import catalogue
from ledger.web.console.screens import Screen, page
from ledger.web.console.words import month_name, plainly, report_title, title
from ledger.web.listing import searchable

MOST_OF_A_KIND = 12
NUMBERED = re.compile(r"(line|event|position)? ?#?(\d{1,15})")
AMOUNT = re.compile(r"-?\d{1,15}(\.\d{1,2})?")
# Each of these is a column of a report that names things, with the page of one and a description.
NAMES = {
    "Participants": ("participants", "participant", "/participant", "{name}"),
    "TCCs": ("holdings", "tcc", "/tcc", "{poi} to {pow}"),
    "Auctions": ("rounds", "auction", "/auction", "{start} to {end}"),
    "Disputes": ("disputes", "dispute", "/dispute", "{participant}: {reason}"),
    "Proposals": ("proposals", "proposal", "/proposal", "{reason}"),
}


class Found(NamedTuple):
    name: str
    url: str
    detail: str = ""


@page("/search")
def search(screen: Screen) -> Response:
    typed = screen.given.get("q", "")[:200]
    wanted = searchable(typed)
    kinds = {
        **{heading: _named(screen, wanted, *where) for heading, where in NAMES.items()},
        "Bids": _bids(screen, typed),
        "Lines and events": _numbered(screen, wanted),
        "Lines of that amount": _amounts(screen, wanted),
        "Months": _months(screen, wanted),
        "Points": _points(screen, wanted),
        "Reports and forms": _pages(screen, wanted),
    }
    results = {
        heading: found
        for heading, each in kinds.items()
        if wanted and (found := list(islice(each, MOST_OF_A_KIND + 1)))
    }
    everything = [each for found in results.values() for each in found]
    if len(everything) == 1:
        return RedirectResponse(everything[0].url)
    return screen.render("search", typed=typed, results=results, most=MOST_OF_A_KIND)


def _named(screen: Screen, wanted: str, report: str, column: str, path: str, description: str) -> Iterator[Found]:
    """An exact name comes first."""
    table = screen.report(report)
    searched = [table.columns.index(each) for each in (column, "name") if each in table.columns]
    matches = {
        row[searched[0]]: row for row in table.rows if any(wanted in searchable(row[each] or "") for each in searched)
    }
    for name in sorted(matches, key=lambda name: searchable(name) != wanted):
        cells = {each: "" if cell is None else cell for each, cell in zip(table.columns, matches[name], strict=True)}
        yield Found(name, screen.url(path, name=name), description.format_map(cells))


def _bids(screen: Screen, typed: str) -> Iterator[Found]:
    for name in dict.fromkeys((typed, typed.upper(), typed.lower())):
        for auction, round in screen.reader.rounds_with_bid(name):
            url = screen.url("/explanation", auction=auction, round=round, bid=name)
            yield Found(name, url, f"{auction}, round {round}")


def _numbered(screen: Screen, wanted: str) -> Iterator[Found]:
    if not (numbered := NUMBERED.fullmatch(wanted)) or not (number := int(numbered[2])):
        return
    if numbered[1] in (None, "line"):
        with suppress(Refused):
            summary = screen.reader.explain(Subject(line=number)).title.partition(": ")[2]
            yield Found(f"Line {number}", screen.url("/explanation", line=number), plainly(summary))
    if numbered[1] != "line" and number <= screen.reader.position:
        for row in screen.reader.log([number], veiled=True):
            yield Found(f"Event {number}", screen.url(f"/events/{number}"), plainly(row["summary"]))


def _amounts(screen: Screen, wanted: str) -> Iterator[Found]:
    if AMOUNT.fullmatch(wanted):
        amount = abs(Decimal(wanted))
        for charge in (each for each in screen.report("charges") if abs(each["amount"]) == amount):
            detail = f"{title(charge['kind'])} of {dollars(charge['amount'])} for {charge['participant']}"
            yield Found(f"Line {charge['line']}", screen.url("/explanation", line=charge["line"]), detail)


def _months(screen: Screen, wanted: str) -> Iterator[Found]:
    named = [month for month in sorted(screen.reader.priced_months()) if wanted in month_name(month).casefold()]
    for month in [wanted] if re.fullmatch(MONTH, wanted) else named:
        yield Found(month_name(month), screen.url("/month" if screen.staff else "/documents/statement", month=month))


def _points(screen: Screen, wanted: str) -> Iterator[Found]:
    for point, ptid, zone in screen.report("points").rows:
        if wanted in searchable(point) or wanted == ptid:
            yield Found(point, screen.url("/reports/prices", point=point), f"Zone {zone}" if zone else "")


def _pages(screen: Screen, wanted: str) -> Iterator[Found]:
    reports = (Found(report_title(name), screen.url(f"/reports/{name}"), "Report") for name in screen.reader.reports())
    forms = (Found(each.title, each.url, "Form") for subject in catalogue(screen.identity).values() for each in subject)
    return (each for each in (*reports, *forms) if wanted in searchable(each.name))
