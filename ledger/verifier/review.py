"""Running the checks over a history, in one pass."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Context, DivisionUndefined, InvalidOperation, Overflow, localcontext
from functools import cache
from types import UnionType
from typing import Any, NamedTuple

from ledger.format import events
from ledger.format.errors import Closed
from ledger.format.events import Event
from ledger.verifier.core.arithmetic import counted
from ledger.verifier.core.checks import Check, End, check, claim_of, events_of, subject_of
from ledger.verifier.core.rulebooks import form_under, named_rulebook
from ledger.verifier.core.state import State
from ledger.verifier.core.verdicts import CHECKED, Finding, Findings, Inconsistent, fault, problems, unproved
from ledger.verifier.core.writes import Breach, Write, may_pass_through_a_breach
from ledger.verifier.disputes.corrections import corrects
from ledger.verifier.evidence.events import AmongAwards
from solver.api import SolverError

# Wide enough that no product of a quantity and a price is rounded.
EXACT = Context(prec=100)

# These events come from outside, and nobody here decided them. A check may still hold one to its own terms.
INPUTS = (
    *(events.FileRecorded, events.KeyUsed, events.Registration, events.NdaRecorded, events.NdaEnded),
    *(events.PointRegistered, events.PointsMerged, events.NetworkLoaded, events.TccIssued, events.ControlsSet),
    *(events.DayAheadPricesRecorded, events.PaymentRecorded, events.CongestionRevenueRecorded),
    *(events.EtaRegistered, events.DeflatorRecorded, events.FixedPriceDeadlinesSet, events.OutageRecorded),
    events.PointCorrected,
)

# The events that come straight after one of these are judged together with it.
FOLLOWED_BY: dict[type[Event], type[Event] | UnionType] = {
    events.RoundResult: events.RoundEntry | events.StageTwoEnded | events.StageTwoResumed | AmongAwards,
    events.CorrectionNoticeIssued: events.CorrectionNoticeIssued,
    events.RightDenied: events.BidWithdrawn,
    events.OwnerNotified: events.OwnerNotified,
    events.AuctionClosed: events.AwardNoticeIssued,
}

DEFECT = "defect_in_tccledger"


@dataclass
class Opinion:
    findings: list[Finding] = field(default_factory=list)
    """In the order of the events, followed by a line for each check that counts what it proved or could not see."""
    inputs: Counter[str] = field(default_factory=Counter)
    """How many events of each type were taken as given."""
    subjects: dict[str, str] = field(default_factory=dict)
    """For the name of each check, its subject."""
    rulebooks: dict[int, int] = field(default_factory=dict)
    """For each rulebook that an event named, the position of the first such event."""


def review(history: Iterable[Event], state: State | None = None, checks: Sequence[Check] = check) -> Opinion:
    reading = Review(state or State(), checks)
    reading.read(history)
    return reading.finish()


def is_judged(kind: type[Event]) -> bool:
    """It is an input, or has a check of its own. Those of every posting and every movement are not enough."""
    general = Event, events.Entry, events.RoundEntry
    return issubclass(kind, (*INPUTS, *(events_of(each) for each in check if events_of(each) not in general)))


class Plan(NamedTuple):
    """What is done with one type of event."""

    checks: list[tuple[Check, Check]]
    """Each check, with its form under the rulebook in force."""
    books: list[Any]
    is_input: bool
    is_judged: bool


class Review:
    """The checks of one history, which can be read in parts."""

    def __init__(self, state: State, checks: Sequence[Check] = check) -> None:
        self.state, self.checks = state, checks
        self.opinion = Opinion(
            subjects={each.__name__: subject_of(each) for each in checks} | {DEFECT: "Errors in tccledger"}
        )
        self.passed: Counter[Check] = Counter()
        self.closed: Counter[Check] = Counter()
        self.plan = cache(self._plan)
        self.write: Write | None = None

    def read(self, history: Iterable[Event]) -> None:
        """A part must not end between an event and those that belong to it."""
        with localcontext(EXACT):
            for event, following in _with_following(history):
                self._examine(event, following)

    def finish(self) -> Opinion:
        if last := self.state.previous:
            with localcontext(EXACT):
                self._end_write()
                so_far = len(self.opinion.findings)
                for each, form in self.plan(End, self.state.rulebook).checks:
                    self._run(each, form, End(position=last.position))
            self._withdraw_proofs({each.position for each in problems(self.opinion.findings[so_far:])})
        self.opinion.findings.sort(key=lambda finding: finding.position or 0)
        self.opinion.findings += self._counts()
        return self.opinion

    def _withdraw_proofs(self, positions: set[int | None]) -> None:
        """An event is not called right if the whole history shows it to be wrong or out of date."""
        found = self.opinion.findings
        found[:] = [each for each in found if each.verdict != "proved" or each.position not in positions]

    def _examine(self, event: Event, following: Sequence[Event]) -> None:
        state = self.state
        if event.opens_write is True:
            self._end_write()
            self.write = Write()
        if self.write and corrects(event):
            self.write.corrects = True
        state.in_hand, state.following = event, following
        self._follow_rulebook(event)
        checks, books, is_input, is_judged = self.plan(type(event), state.rulebook)
        if is_input:
            self.opinion.inputs[event.type] += 1
        elif not is_judged:
            self._note(unproved(f"no check knows the type {event.type}"), "known_type", event)
        for each, form in checks:
            self._run(each, form, event)
        for book in books:
            try:
                book.see(event)
            except Closed:
                book.has_gaps = True
            except Exception as error:
                self._note_error(error, "consistent", event)
        state.previous = event

    def _end_write(self) -> None:
        write, self.write = self.write, None
        if write is None or (last := self.state.previous) is None:
            return
        for finding, still_stands in write.breaches:
            try:
                if not may_pass_through_a_breach(self.state, write) or still_stands():
                    self.opinion.findings.append(finding)
            except Exception as error:
                self._note_error(error, finding.check, last)

    def _follow_rulebook(self, event: Event) -> None:
        try:
            number = named_rulebook(event)
        except Closed:
            return
        if number is not None and self.state.rulebook <= number:
            self.state.rulebook = number
            self.opinion.rulebooks.setdefault(number, event.position)

    def _plan(self, kind: type[Event], rulebook: int) -> Plan:
        checks = [(each, form_under(rulebook, each)) for each in self.checks if issubclass(kind, events_of(each))]
        books: list[Any] = list(self.state.books.values())
        books = [book for book in books if issubclass(kind, events_of(type(book).see))]
        return Plan(checks, books, issubclass(kind, INPUTS), self.state.is_evidence or is_judged(kind))

    def _run(self, each: Check, form: Check, event: Event) -> None:
        has_looked = has_spoken = False
        try:
            for finding in form(event, self.state):
                if finding is CHECKED:
                    has_looked = True
                else:
                    has_spoken = True
                    self._note(finding, each.__name__, event)
        except Closed:
            self.closed[each] += 1
        except Exception as error:
            self._note_error(error, each.__name__, event)
        else:
            if has_looked and not has_spoken:
                self.passed[each] += 1

    def _note_error(self, error: Exception, name: str, event: Event) -> None:
        """The other checks go on. Only the ledger can supply a malformed network, or a number beyond all range."""
        if isinstance(error, Inconsistent | SolverError):
            self._note(fault(f"it does not fit the rest of the history: {error}"), name, event)
        elif isinstance(error, OverflowError | Overflow | InvalidOperation) and [DivisionUndefined] not in error.args:
            self._note(fault("a number or a date that it rests on is out of range"), name, event)
        else:
            cause = f"{type(error).__name__}: {error}"
            self._note(unproved(f"the check {name} stopped on an error in tccledger itself ({cause})"), DEFECT, event)

    def _note(self, finding: Finding, name: str, event: Event) -> None:
        placed = Finding(finding.position or event.position, finding.detail, finding.verdict, name)
        if self.write and finding.verdict == "fault" and isinstance(finding, Breach):
            self.write.breaches.append((placed, finding.still_stands))
        else:
            self.opinion.findings.append(placed)

    def _counts(self) -> Findings:
        for each, count in self.passed.items():
            times = "the whole history" if events_of(each) is End else counted(count, "event")
            times += ", as open to this reader" * self.state.is_evidence
            yield Finding(None, f"{claim_of(each)} ({times})", "proved", each.__name__)
        for each, count in self.closed.items():
            detail = f"{claim_of(each)} (taken on trust for {counted(count, 'event')}, as it needs what is closed)"
            yield Finding(None, detail, "unproved", each.__name__)


def _with_following(history: Iterable[Event]) -> Iterator[tuple[Event, Sequence[Event]]]:
    run: list[Event] = []
    for event in history:
        if run and not isinstance(event, _followers(type(run[0]))):
            yield from _turns(run)
            run = []
        if run or _followers(type(event)):
            run.append(event)
        else:
            yield event, ()
    yield from _turns(run)


@cache
def _followers(kind: type[Event]) -> tuple[type[Event] | UnionType, ...]:
    return tuple(followers for leader, followers in FOLLOWED_BY.items() if issubclass(kind, leader))


def _turns(run: list[Event]) -> Iterator[tuple[Event, Sequence[Event]]]:
    for index, event in enumerate(run):
        yield event, () if index else run[1:]
