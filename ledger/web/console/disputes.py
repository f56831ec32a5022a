"""Disputes, and the corrections that an operator may make for one."""

from fastapi import APIRouter, Response

from ledger.web.access.identity import NotFound
from ledger.web.console.grids import grid, log_grid, only
from ledger.web.console.screens import Screen, page
from projections.reporting import Query

router = APIRouter()


@page(router, "/disputes")
def disputes(screen: Screen) -> Response:
    closed = only(screen.report("rounds"), "status", "closed", "awaits_rerun")
    return screen.render(
        "disputes",
        disputes=grid(screen, "disputes", screen.report("disputes"), sort="-opened"),
        auctions=list(dict.fromkeys(row["auction"] for row in closed)),
    )


@page(router, "/dispute")
def dispute(screen: Screen) -> Response:
    name = screen.needed("name")
    found = next(iter(only(screen.report("disputes"), "dispute", name)), None)
    if found is None:
        raise NotFound(f"there is no dispute {name!r} at position {screen.reader.position}")
    auction, whose = found["auction"], {"participant": found["participant"]}
    subject = {"auction": auction} if auction else {"tcc": found["tcc"]}
    rounds = list(screen.report("rounds", auction=auction)) if auction else []
    bids = screen.report("bids", **subject, **whose) if auction else None
    return screen.render(
        "dispute",
        dispute=found,
        rounds=[row["round"] for row in rounds if row["status"] not in ("open", "cancelled", "final")],
        bids=bids and grid(screen, "bids", bids, hidden="participant auction start end", rows=10),
        events=log_grid(screen, Query.model_validate(subject), rows=10, hidden="hash recorded_at actor"),
    )
