"""What a form suggests. Every name comes from a report that the user may read, so a pick-list gives nothing away."""

from collections.abc import Iterable

from domain.core.calendar import add_months, month_of
from ledger.web.console.recording.answers import Typed
from ledger.web.console.screens import Screen
from ledger.web.console.words import month_name, title

MOST_OPTIONS = 5000
# Each list is a report's column of the same name, and is described by some of its other columns.
SOURCES = {
    "participant": ("participants", "{name}"),
    "point": ("points", "{zone}"),
    "tcc": ("holdings", "{poi} to {pow}"),
    "auction": ("rounds", "{kind}"),
    "dispute": ("disputes", "{participant}, {status}"),
    "expansion": ("incremental", "{expander}"),
    "eta": ("etas", "{poi} to {pow}"),
    "notice": ("notices", "{kind}"),
    "proposal": ("proposals", "{status}"),
    "subject": ("stale", "{kind}"),
}


def pick_lists(screen: Screen, names: Iterable[str], typed: Typed) -> dict[str, dict[str, str]]:
    """Give each list that has anything to suggest, from a value to its description."""
    lists = {name: _options(screen, name, typed) for name in names}
    return {name: dict(list(options.items())[-MOST_OPTIONS:]) for name, options in lists.items() if options}


def _options(screen: Screen, name: str, typed: Typed) -> dict[str, str]:
    if name == "network":
        return dict.fromkeys(screen.reader.network_names(), "")
    if name == "month":
        recent = (month_of(add_months(screen.reader.today.replace(day=1), -back)) for back in range(13))
        return {month: month_name(month) for month in sorted({*recent, *screen.reader.priced_months()}, reverse=True)}
    auction = screen.reader.auctions().get(typed.get("auction", ""))
    if name == "round":
        rounds = screen.report("rounds", auction=auction and auction.name)
        return {row["round"]: f"{row['start']} to {row['end']}" if auction else "" for row in rounds}
    if name == "bid":
        return _bids(screen, typed) if auction else {}
    if name not in SOURCES or SOURCES[name][0] not in screen.reader.reports():
        return {}
    report, description = SOURCES[name]
    options = {}
    for row in screen.report(report):
        cells = {
            column: title(str(cell)) if column in ("kind", "status") else cell or "" for column, cell in row.items()
        }
        options[str(row[name])] = description.format_map(cells)
    return options


def _bids(screen: Screen, typed: Typed) -> dict[str, str]:
    """Sealed bids are not suggested to staff, who would then have seen them."""
    auction, round = typed["auction"], typed.get("round", "")
    stage = screen.reader.auctions()[auction]
    if round not in (stage.priced_rounds if screen.staff else stage.priced_rounds + stage.open_rounds):
        return {}
    bids = screen.rows("bids", MOST_OPTIONS, auction=auction, round=round)
    return {row["bid"]: "{participant}: {mw} MW, {poi} to {pow}".format_map(row) for row in bids}
