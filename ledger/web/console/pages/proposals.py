"""Proposals: what waits for a second operator or for a buyer, and the preview that it was made with."""

from dataclasses import replace
from typing import Any

from fastapi import Response

from domain.controls.proposals import person
from ledger.web.access.identity import NotFound
from ledger.web.console.facts import action_facts
from ledger.web.console.grids import grid
from ledger.web.console.recording.jobs import SHOWN_ACTIONS, effect_grids
from ledger.web.console.screens import Screen, page
from ledger.web.console.steps import Steps


def waits_for_user(screen: Screen, proposal: dict[str, Any]) -> bool:
    if proposal["status"] != "waiting" or not screen.may_write:
        return False
    if proposal["buyer"]:
        return bool(proposal["buyer"] == screen.identity.participant)
    return person(proposal["proposer"]) != person(screen.identity.actor)


@page("/proposals")
def proposals(screen: Screen) -> Response:
    controls, listed = screen.reader.controls(), screen.report("proposals")
    steps = Steps(screen, **{name: str(is_on).lower() for name, is_on in controls.items()})
    steps.offer("set_controls", "Change the controls")
    hidden = "position seller" + " proposer" * (not screen.staff)
    waiting = grid(screen, "waiting", listed.only("status", "waiting"), hidden=f"{hidden} status")
    answered = grid(screen, "answered", listed.only("status", "approved", "declined"), hidden=hidden, sort="-position")
    return screen.render("proposals", controls=controls, steps=steps, waiting=waiting, answered=answered)


@page("/proposal")
def proposal_page(screen: Screen) -> Response:
    name = screen.needed("name")
    proposal = screen.report("proposals").only("proposal", name).first()
    if proposal is None:
        raise NotFound(f"there is no proposal {name!r} at position {screen.reader.position}")
    is_theirs = waits_for_user(screen, proposal)
    steps = Steps(screen, proposal=name)
    if proposal["status"] == "waiting":
        steps.offer("decline", "Decline" if is_theirs or (proposal["buyer"] and screen.staff) else "Withdraw it")
    preview = _stored_preview(screen, proposal) if screen.staff else {}
    return screen.render("proposal", proposal=proposal, is_theirs=is_theirs, steps=steps, **preview)


def _stored_preview(screen: Screen, proposal: dict[str, Any]) -> dict[str, Any]:
    made = screen.reader.event(proposal["position"]).data
    changes = screen.report("proposed-changes").only("proposal", proposal["proposal"]).without("proposal", "status")
    final = [
        (party, kind.removeprefix("final "), amount)
        for party, kind, amount, *_ in changes.rows
        if kind.startswith("final ")
    ]
    moving = replace(changes, rows=[row for row in changes.rows if not row[1].startswith("final ")])
    becoming_final = replace(changes, columns=("participant", "kind", "amount"), rows=final)
    return {
        "actions": list(map(action_facts, made["actions"][:SHOWN_ACTIONS])),
        "action_count": len(made["actions"]),
        "files": [file["name"] for file in made["files"] if file["digest"]],
        "events": made["effect"]["events"],
        "final": grid(screen, "final", becoming_final, linked=False),
        **effect_grids(screen, moving),
    }
