"""Comparing the MW and dollars that an event moves with those that are due."""

from collections import Counter
from collections.abc import Iterable

from msgspec.structs import replace

from ledger.format.events import Entry, Posting
from ledger.format.lots import Lot
from ledger.verifier.core.arithmetic import dollars
from ledger.verifier.core.lots import difference
from ledger.verifier.core.state import State
from ledger.verifier.core.verdicts import CHECKED, Findings, fault
from ledger.verifier.network.points import Points


def posts(event: Entry, due: Iterable[Posting]) -> Findings:
    """Citations are never compared, so the postings that are due have none."""
    found, wanted = Counter(replace(each, section="") for each in event.postings), Counter(due)
    yield CHECKED
    for posting in found - wanted:
        yield fault(f"its posting of {_described(posting)} is not due")
    for posting in wanted - found:
        yield fault(f"it lacks a posting of {_described(posting)}")


def _described(posting: Posting) -> str:
    names = "tcc", "final_with", "causes", "quantity", "price", "auction", "round", "month"
    details = ", ".join(f"{name} {value}" for name in names if (value := getattr(posting, name)) is not None)
    return f"{dollars(posting.amount)} of {posting.kind} for {posting.participant} in {posting.account} ({details})"


def moves(event: Entry, state: State, due: Iterable[Lot], field: str = "movements") -> Findings:
    """The two are compared hour by hour, so it does not matter how the MW are cut into lots."""
    current = state[Points].lot
    yield CHECKED
    for lot in difference(map(current, getattr(event, field)), map(current, due))[:3]:
        yield fault(f"its {field} are out by {lot}")
