"""Rights that enter from outside. Their terms are inputs, but they must move just what they state."""

from ledger.verifier.books.entries import Entries
from ledger.verifier.books.holdings import NO_RENT, TCC_KINDS, Holdings
from ledger.verifier.books.participants import Participants
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import season
from ledger.verifier.events import Event
from ledger.verifier.lots import Lot, difference
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, unless

GRANTED_KINDS = NO_RENT | {"grandfathered_tcc"}


def right_entered(event: Event, state: State) -> Findings:
    """Each grant and recorded holding is a new TCC, and moves just the MW that it states."""
    holder, granted = event.participant, event.type == "RightGranted"
    yield from unless(
        event.kind in (GRANTED_KINDS if granted else NO_RENT | TCC_KINDS), f"{event.kind} is no such kind"
    )
    has_mw = event.mw > 0 or (not granted and event.mw == 0 and bool(event.winter_mw))
    yield from unless(has_mw and event.start <= event.end, "its MW or its term is impossible")
    points = state[Points].by_key
    yield from unless(event.poi != event.pow and event.poi in points and event.pow in points, "its path is impossible")
    yield from unless(_name_is_free(event, state), f"there is already a TCC named {event.tcc}")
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


def _name_is_free(event: Event, state: State) -> bool:
    """A holding that was reversed may be recorded again under its name."""
    if not state[Holdings].has_tcc(event.tcc):
        return True
    entries = state[Entries]
    positions = [position for position, _ in state[Holdings].movements(tcc=event.tcc)]
    recorded = [position for position in positions if entries.by_position[position].type == "HoldingRecorded"]
    return event.type == "HoldingRecorded" and bool(recorded) and entries.is_reversed(recorded[-1])
