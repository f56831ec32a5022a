"""A write that corrects something is judged by where it ends, so it may break a law on the way and then mend that.

The first stored line of each write has a nonce, so a write ends where the next nonce or the history does.
Evidence and the ledgers of release 0.1 show no nonce, and in them every breach counts at once.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from ledger.verifier.core.rulebooks import amended
from ledger.verifier.core.state import State
from ledger.verifier.core.verdicts import Finding, Findings

StillStands = Callable[[], object]


class Breach(Finding):
    """A fault that the rest of its write may yet undo."""

    still_stands: StillStands


def unless_undone(findings: Iterable[Finding], still_stands: StillStands) -> Findings:
    """`still_stands` is asked at the end of the write, when the books have seen all of it."""
    for finding in findings:
        if finding.verdict == "fault":
            finding = Breach(*finding)
            finding.still_stands = still_stands
        yield finding


@dataclass
class Write:
    corrects: bool = False
    breaches: list[tuple[Finding, StillStands]] = field(default_factory=list)


@amended
def may_pass_through_a_breach(state: State, write: Write) -> bool:
    return write.corrects
