"""What a verification comes to."""

from dataclasses import dataclass
from typing import NamedTuple

from projections.projector import Head


class Finding(NamedTuple):
    position: int | None
    """None if it is about no one event."""
    text: str

    def __str__(self) -> str:
        return self.text if self.position is None else f"event {self.position}: {self.text}"


@dataclass(frozen=True)
class Verification:
    head: Head
    findings: list[Finding]
    """The faults. A ledger without any is sound."""
    unproven: list[Finding]
    """What was taken on trust."""
    proved: list[Finding]
    """The rounds and settlements that arithmetic confirms."""
