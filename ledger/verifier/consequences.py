"""Comparing the MW and dollars that an event moves with those that are due."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from ledger.verifier.arithmetic import dollars
from ledger.verifier.books.points import Points
from ledger.verifier.events import Event
from ledger.verifier.lots import Lot, difference
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault


class Line(NamedTuple):
    """A posting, without its citation."""

    participant: str
    account: str
    kind: str
    amount: Decimal
    tcc: str | None
    final_with: str | None
    causes: tuple[int, ...]
    quantity: Decimal | None = None
    price: Decimal | None = None
    auction: str | None = None
    round: str | None = None
    month: str | None = None

    def __str__(self) -> str:
        named = zip(self._fields[4:], self[4:], strict=True)
        details = ", ".join(f"{name} {value}" for name, value in named if value is not None)
        return f"{dollars(self.amount)} of {self.kind} for {self.participant} in {self.account} ({details})"


def posts(event: Event, due: Iterable[Line]) -> Findings:
    recorded = (Line(*(getattr(posting, name) for name in Line._fields)) for posting in event.postings)
    found, wanted = Counter(line._replace(causes=tuple(line.causes)) for line in recorded), Counter(due)
    for line in found - wanted:
        yield fault(f"its posting of {line} is not due")
    for line in wanted - found:
        yield fault(f"it lacks a posting of {line}")


def moves(event: Event, state: State, due: Iterable[Lot], field: str = "movements") -> Findings:
    """The two are compared hour by hour, so it does not matter how the MW are cut into lots."""
    current = state[Points].lot
    for lot in difference(map(current, getattr(event, field)), map(current, due))[:3]:
        yield fault(f"its {field} are out by {lot}")
