"""What a verification comes to."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from ledger.format.lines import Head
from ledger.verifier.core.arithmetic import counted
from ledger.verifier.core.rulebooks import describe_rulebook
from ledger.verifier.core.verdicts import Finding, Verdict, problems
from ledger.verifier.review import DEFECT, Opinion

LABELS = {"unproved": "not proved", "irregular": "irregular", "fault": "FAULT"}
# The findings of no subject are about the chain, the signatures and the storage.
THE_RECORD = "The record itself"


@dataclass(frozen=True, repr=False)
class Verification:
    head: Head
    verdicts: list[Finding]
    """Every finding, in the order of the events. Those about no one event come last."""
    opinion: Opinion
    extent: str

    @classmethod
    def of(cls, head: Head, opinion: Opinion, more: Iterable[Finding] = (), extent: str = "") -> Self:
        found = sorted([*more, *opinion.findings], key=lambda each: (each.position is None, each.position or 0))
        return cls(head, found, opinion, extent or f"{counted(head.position, 'event')}, up to hash {head.hash}")

    @property
    def inputs(self) -> dict[str, int]:
        """How many events of each type were taken as given."""
        return dict(self.opinion.inputs)

    @property
    def ok(self) -> bool:
        """Whether every check ran to its end and found no fault. Something may still be unproved."""
        return not self.findings and not self._defects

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

    def lines(self, everything: bool = False) -> list[str]:
        """A summary by subject, then what is not proved. The worst comes last, where a terminal leaves it in view."""
        # A receipt's contents, what a history was held to, and a participant's balance are what the user came for.
        shown = (each for each in self.proved if everything or each.check in ("receipt", "extends", "own_statement"))
        lines = [*(f"proved: {each}" for each in shown), *self._by_subject(), *self._basis()]
        lines += (f"{label}: {each}" for verdict, label in LABELS.items() for each in self._with(verdict))
        return [*lines, f"No faults in {self.extent}."] if self.ok and not self.all_proved else lines

    def summary(self) -> str:
        """The last line. It reads as a clean bill only if everything was proved."""
        if faults := self.findings:
            return f"{counted(len(faults), 'fault')} in {self.extent}; the first: {faults[0]}"
        if self._defects:
            return f"There is no verdict, because of a defect in tccledger: {self._defects[0]}"
        if self.all_proved:
            return f"No faults in {self.extent}."
        doubts = {"unproved": len(self.unproven), "irregular": len(self.irregular)}
        counts = " and ".join(f"{count:,} {verdict}" for verdict, count in doubts.items() if count)
        return f"Not everything is proved: {counts}."

    def __str__(self) -> str:
        return "\n".join([*self.lines(), self.summary()])

    def __repr__(self) -> str:
        return f"<Verification: {self.summary()}>"

    @property
    def _defects(self) -> list[Finding]:
        return [each for each in self.verdicts if each.check == DEFECT]

    def _by_subject(self) -> Iterator[str]:
        """A check has passed if all that it says is proved. A subject with nothing to check has no line."""
        by_subject: defaultdict[str, list[Finding]] = defaultdict(list)
        for each in self.verdicts:
            by_subject[self.opinion.subjects.get(each.check, THE_RECORD)].append(each)
        for subject, found in sorted(by_subject.items()):
            checks, others = {each.check for each in found}, problems(found)
            passed = f"{len(checks - {each.check for each in others})} of {counted(len(checks), 'check')} passed"
            counts = Counter(each.verdict for each in others)
            exceptions = [counted(counts.pop("fault"), "fault")] if "fault" in counts else []
            exceptions += (f"{count:,} {LABELS[verdict]}" for verdict, count in counts.items())
            yield f"{subject + ':':<21}{'; '.join([passed, *exceptions])}"

    def _basis(self) -> Iterator[str]:
        first, later = describe_rulebook(1), {number: at for number, at in self.opinion.rulebooks.items() if number > 1}
        if spans := [f"by {describe_rulebook(number)} from event {at:,}, " for number, at in reversed(later.items())]:
            yield f"Judged {''.join(spans)}and before that by {first}."
        elif self.inputs:
            yield f"Judged by {first}, as no event was seen to name a later one."
        if self.inputs:
            yield f"Taken as given: {counted(sum(self.inputs.values()), 'input')}, such as registrations and prices."

    def _with(self, verdict: Verdict | str) -> list[Finding]:
        return [each for each in self.verdicts if each.verdict == verdict]
