"""The auctions, and each one's rounds, notices and next steps."""

from fastapi import Response

from ledger.web.access.identity import NotFound
from ledger.web.console.grids import grid, log_grid
from ledger.web.console.screens import Screen, page
from ledger.web.console.steps import Steps, auction_steps
from projections.reporting import Query, Table

COLUMNS = ("auction", "kind", "status", "open_rounds", "cleared_rounds", "disputes_until")


@page("/auctions")
def auctions(screen: Screen) -> Response:
    rows = [
        (each.name, each.kind, each.status, len(each.open_rounds), len(each.priced_rounds), each.disputes_until)
        for each in reversed(screen.reader.auctions().values())
    ]
    steps = Steps(screen)
    steps.offer("open_auction", "Announce an auction", True)
    steps.offer_upload("network", "Load a network")
    table = Table("auctions", COLUMNS, rows, screen.reader.position, screen.reader.hash)
    listed = grid(screen, "auctions", table)
    return screen.render("listing", heading="Auctions", steps=steps, rows=listed, empty="No auction has opened.")


@page("/auction")
def auction(screen: Screen) -> Response:
    name = screen.needed("name")
    stage = screen.reader.auctions().get(name)
    if stage is None:
        raise NotFound(f"there is no auction {name!r} at position {screen.reader.position}")
    notices, disputes = screen.report("award-notice-versions", auction=name), screen.report("disputes", auction=name)
    return screen.render(
        "auction",
        auction=stage,
        steps=auction_steps(screen, stage),
        rounds=grid(screen, "rounds", screen.report("rounds", auction=name), hidden="auction kind"),
        disputes=grid(screen, "disputes", disputes, hidden="auction details attachments resolution"),
        notices=grid(screen, "notices", notices, hidden="auction", rows=10, sort="-position"),
        events=log_grid(screen, Query(auction=name), rows=8, hidden="hash recorded_at actor"),
    )
