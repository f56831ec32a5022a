"""Rights that enter from outside. Their terms are inputs, but they must move just what they state."""

from ledger.audit.checks.books.holdings import NO_RENT, TCC_KINDS, Holdings
from ledger.audit.checks.books.participants import Participants
from ledger.audit.checks.books.points import Points
from ledger.audit.checks.calendar import season
from ledger.audit.checks.events import Event
from ledger.audit.checks.lots import Lot, difference
from ledger.audit.checks.state import State
from ledger.audit.checks.verdicts import Findings, unless

GRANTED_KINDS = NO_RENT | {"grandfathered_tcc"}


def right_entered(event: Event, state: State) -> Findings:
    """Each grant and recorded holding is a new TCC, and moves just the MW that it states."""
    holder, granted = event.participant, event.type == "RightGranted"
    yield from unless(
        event.kind in (GRANTED_KINDS if granted else NO_RENT | TCC_KINDS), f"{event.kind} is no such kind"
    )
    yield from unless(event.mw > 0 and event.start <= event.end, "its MW or its term is impossible")
    points = state[Points].by_key
    yield from unless(event.poi != event.pow and event.poi in points and event.pow in points, "its path is impossible")
    yield from unless(not state[Holdings].has_tcc(event.tcc), f"there is already a TCC named {event.tcc}")
    hours = event.movements[0].hours if event.movements and not granted else "all"
    by_season = {"summer": event.mw, "winter": event.mw if event.winter_mw is None else event.winter_mw}
    terms = [event.term] if event.winter_mw is None else event.term.capability_periods()
    due = [
        Lot(event.tcc, event.kind, holder, holder, *event.path, *term, hours, by_season[season(term.start)])
        for term in terms
    ]
    yield from unless(
        not difference(event.movements, due), f"it states {event.mw} MW of {event.tcc}, but moves other MW"
    )
    yield from unless(state[Participants].get(holder), f"{holder} is not registered")
