"""Every page of the console. A module adds its pages to the router when it is imported."""

# ruff: noqa: F401
from ledger.web.console import screens, sessions
from ledger.web.console.pages import (
    access,
    auctions,
    disputes,
    documents,
    explanations,
    history,
    months,
    overview,
    participants,
    proposals,
    reports,
    rounds,
    search,
    verification,
)
from ledger.web.console.recording import forms, jobs, uploads

ROUTERS = [sessions.router, screens.router]
