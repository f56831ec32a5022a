"""The checks that run only on evidence. They put the same arithmetic to what is open, for each kind of reader."""

from ledger.verifier.core.checking import Checklist, Findings, State, unproved
from ledger.verifier.evidence.events import UnknownEvent

for_anyone = Checklist()
for_a_participant = Checklist()
under_the_agreement = Checklist()
"""These need the network, which is under the non-disclosure agreement."""


@for_anyone
def known_type(event: UnknownEvent, state: State) -> Findings:
    """Each event is of a type that this version of tccledger knows."""
    yield unproved(f"no check knows the type {event.name}")
