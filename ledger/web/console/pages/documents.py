"""Statements and notices, as they print and as workbooks."""

from fastapi import Response

from domain.core.api import month_of, unknown
from ledger.outputs.documents.letters import LETTERS, letter
from ledger.outputs.documents.sheets import as_sheet
from ledger.web.access.identity import NotFound
from ledger.web.console.screens import Screen, page
from ledger.web.downloads import attachment
from ledger.web.listing import MEDIA_TYPES


@page("/documents/{name}")
def document(screen: Screen) -> Response:
    name, query = screen.path_params["name"], screen.query()
    if name not in LETTERS:
        raise NotFound(*unknown("document", name, LETTERS).problems)
    participant = screen.reader.as_registered(query.participant or screen.identity.participant or "")
    query = query.model_copy(update={"participant": participant or None})
    months: list[str] = []
    if name == "statement" and participant:
        months = sorted(set(screen.report("statement", participant=participant).cells("month")))
        if not months:
            screen.reader.require_known_names(query)
        month = query.month or max(months, default=month_of(screen.reader.today))
        query = query.model_copy(update={"month": month})
        months = sorted({*months, month}, reverse=True)
    written = letter(name, screen.reader.report, query)
    if "download" in screen.given:
        return Response(as_sheet(written), 200, attachment(f"{name}-at-{written.position}.xlsx"), MEDIA_TYPES["xlsx"])
    return screen.render("document", document=written, query=query, months=months)
