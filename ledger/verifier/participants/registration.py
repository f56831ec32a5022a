"""Registrations are inputs. These checks hold only that they agree with what came before."""

from ledger.format.events import NdaEnded, NdaRecorded, ParticipantUpdated, Registration
from ledger.verifier.core.checking import CHECKED, Findings, State, check, fault, unless
from ledger.verifier.participants.books import UNALLOCATED, Participants


@check
def registration(event: Registration, state: State) -> Findings:
    """Each participant registered once, and has kept one pseudonym of its own (19.9.2)."""
    name = event.participant
    known = state[Participants].get(name)
    yield CHECKED
    if isinstance(event, ParticipantUpdated):
        detail = f"{name} was not registered, or had another pseudonym"
        yield from unless(known and known.pseudonym == event.pseudonym, detail)
    elif known or name == UNALLOCATED:
        yield fault(f"the name {name} is already taken")
    elif any(each.pseudonym == event.pseudonym for each in state[Participants].registered.values()):
        yield fault(f"{name} has another participant's pseudonym")


@check
def agreement(event: NdaEnded | NdaRecorded, state: State) -> Findings:
    """Each non-disclosure agreement was made with a registered participant (19.9.8.3)."""
    yield from unless(state[Participants].get(event.participant), f"{event.participant} is not registered")
