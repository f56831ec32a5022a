"""What a verification comes to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

from domain.core.errors import counted
from ledger.verifier.run import Opinion
from ledger.verifier.verdicts import Finding, Verdict
from projections.projector import Head

__all__ = ["Finding", "Verification"]

LABELS = {"proved": "proved", "unproved": "not proved", "irregular": "irregular", "fault": "FAULT"}


@dataclass(frozen=True, repr=False)
class Verification:
    head: Head
    verdicts: list[Finding]
    """Every finding, in the order of the events. Those about no one event come last."""
    inputs: Mapping[str, int] = field(default_factory=dict)
    """How many events of each type were taken as given."""

    @classmethod
    def of(cls, head: Head, opinion: Opinion, more: Iterable[Finding] = ()) -> Self:
        found = sorted([*more, *opinion.findings], key=lambda each: (each.position is None, each.position or 0))
        return cls(head, found, dict(opinion.inputs))

    @property
    def ok(self) -> bool:
        """Whether there is no fault. Something may still be unproved."""
        return not self.findings

    @property
    def all_proved(self) -> bool:
        return len(self.proved) == len(self.verdicts)

    @property
    def findings(self) -> list[Finding]:
        """The faults."""
        return self._with("fault")

    @property
    def irregular(self) -> list[Finding]:
        return self._with("irregular")

    @property
    def unproven(self) -> list[Finding]:
        return self._with("unproved")

    @property
    def proved(self) -> list[Finding]:
        return self._with("proved")

    def rows(self) -> list[dict[str, object]]:
        return [
            {"position": each.position, "verdict": each.verdict, "check": each.check, "detail": each.detail}
            for each in self.verdicts
        ]

    def lines(self) -> list[str]:
        """The worst comes last, where a terminal leaves it in view."""
        found = [f"{label}: {each}" for verdict, label in LABELS.items() for each in self._with(verdict)]
        found.append(f"Taken as given: {counted(sum(self.inputs.values()), 'input')}.")
        return [*found, f"No faults in {self._extent}."] if self.ok and not self.all_proved else found

    def summary(self) -> str:
        """The last line. It reads as a clean bill only if everything was proved."""
        if faults := self.findings:
            return f"{counted(len(faults), 'fault')} in {self._extent}; the first: {faults[0]}"
        if self.all_proved:
            return f"No faults in {self._extent}."
        doubts = {"unproved": len(self.unproven), "irregular": len(self.irregular)}
        counts = " and ".join(f"{count:,} {verdict}" for verdict, count in doubts.items() if count)
        return f"Not everything is proved: {counts}."

    def __str__(self) -> str:
        return "\n".join([*self.lines(), self.summary()])

    def __repr__(self) -> str:
        return f"<Verification: {self.summary()}>"

    @property
    def _extent(self) -> str:
        return f"{counted(self.head.position, 'event')}, up to hash {self.head.hash}"

    def _with(self, verdict: Verdict | str) -> list[Finding]:
        return [each for each in self.verdicts if each.verdict == verdict]
