"""Registrations and points are inputs. These checks hold only that they agree with what came before."""

from ledger.verifier.books.participants import UNALLOCATED, Participants
from ledger.verifier.books.points import Points
from ledger.verifier.events import Event
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, unless


def registration(event: Event, state: State) -> Findings:
    """Each participant registered once, and has kept one pseudonym of its own (19.9.2)."""
    name = event.participant
    known = state[Participants].get(name)
    if event.type == "ParticipantUpdated":
        yield from unless(known and known.pseudonym == event.pseudonym, f"{name} had another pseudonym, or none")
    elif known or name == UNALLOCATED:
        yield fault(f"the name {name} is already taken")
    elif any(each.pseudonym == event.pseudonym for each in state[Participants].registered.values()):
        yield fault(f"{name} has another participant's pseudonym")


def agreement(event: Event, state: State) -> Findings:
    """Each non-disclosure agreement is a registered participant's (19.9.8.3)."""
    yield from unless(state[Participants].get(event.participant), f"{event.participant} is not registered")


def network_points(event: Event, state: State) -> Findings:
    """Each network's points are registered."""
    for point in event.model["points"].keys() - state[Points].by_key.keys():
        yield fault(f"its point {point} is not registered")
