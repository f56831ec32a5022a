"""Rights that enter from outside. Their terms are inputs, but they must move just what they state."""

from ledger.format.events import HoldingRecorded, RightGranted, TccIssued
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Findings, State, check, check_in_evidence, unless
from ledger.verifier.core.quantities import Lot, difference, season
from ledger.verifier.holdings.books import NO_RENT, TCC_KINDS, Holdings
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants

GRANTED_KINDS = NO_RENT | {"grandfathered_tcc"}


@check
@check_in_evidence
def right_entered(event: RightGranted | HoldingRecorded, state: State) -> Findings:
    """Each grant and recorded holding is a new TCC, and moves just the MW that it states."""
    holder, granted = event.participant, isinstance(event, RightGranted)
    detail = f"no right of the kind {event.kind} enters in this way"
    yield from unless(event.kind in (GRANTED_KINDS if granted else NO_RENT | TCC_KINDS), detail)
    has_mw = event.mw > 0 or (not granted and event.mw == 0 and bool(event.winter_mw))
    yield from unless(has_mw and event.start <= event.end, "its MW or its term is impossible")
    points = state[Points].by_key
    yield from unless(event.poi != event.pow and event.poi in points and event.pow in points, "its path is impossible")
    yield from unless(_name_is_free(event, state), f"another TCC has the name {event.tcc}")
    hours = event.movements[0].hours if event.movements and not granted else "all"
    by_season = {"summer": event.mw, "winter": event.mw if event.winter_mw is None else event.winter_mw}
    terms = [event.term] if event.winter_mw is None else event.term.capability_periods()
    due = [
        Lot(event.tcc, event.kind, holder, holder, *event.path, *term, hours, by_season[season(term.start)])
        for term in terms
    ]
    detail = f"it states {event.mw} MW of {event.tcc}, but moves other MW"
    yield from unless(not difference(event.movements, due), detail)
    yield from unless(state[Participants].get(holder), f"{holder} is not registered")


def _name_is_free(event: TccIssued, state: State) -> bool:
    """A right that was reversed may be recorded again under its name."""
    if not state[Holdings].has_tcc(event.tcc):
        return True
    entries = state[Entries]
    positions = [position for position, _ in state[Holdings].movements(tcc=event.tcc)]
    recorded = [position for position in positions if isinstance(entries.by_position[position], TccIssued)]
    return bool(recorded) and entries.is_reversed(recorded[-1])
