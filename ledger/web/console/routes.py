"""Every page of the console."""

from ledger.web.console import sessions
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

ROUTERS = [
    each.router
    for each in (
        sessions,
        overview,
        search,
        auctions,
        rounds,
        months,
        participants,
        documents,
        disputes,
        proposals,
        reports,
        explanations,
        history,
        verification,
        access,
        forms,
        uploads,
        jobs,
    )
]
