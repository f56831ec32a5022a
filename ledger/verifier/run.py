"""Running the table of checks over a history, in one pass."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Context, localcontext
from functools import cache
from typing import NamedTuple

from ledger.verifier.events import Closed, Event
from ledger.verifier.state import EVERY_EVENT, MOVEMENTS, POSTINGS, UNKNOWN, Book, State
from ledger.verifier.table import AT_THE_END, BOOKS, CHECKS, FOLLOWED_BY, INPUTS, Check
from ledger.verifier.verdicts import Finding, Findings, fault, proved, unproved

# Wide enough that no product of a quantity and a price is rounded.
EXACT = Context(prec=100)


@dataclass
class Opinion:
    findings: list[Finding] = field(default_factory=list)
    """In the order of the events, followed by a line for each check that counts what it proved or could not see."""
    inputs: Counter[str] = field(default_factory=Counter)
    """How many events of each type were taken as given."""


class Table(NamedTuple):
    """What runs. `table.py` says what each field means."""

    books: Sequence[type[Book]]
    checks: Mapping[str, Sequence[Check]]
    followed_by: Mapping[str, Collection[str]]
    at_the_end: Sequence[Check]

    def topic(self, kind: str) -> str:
        return kind if kind in self.checks or kind in INPUTS else UNKNOWN


EVERY_CHECK = Table(BOOKS, CHECKS, FOLLOWED_BY, AT_THE_END)


def check(
    events: Iterable[Event], reader: str | None = None, table: Table = EVERY_CHECK, has_gaps: bool = False
) -> Opinion:
    """Evidence has gaps where others' events are left out. `reader` is the participant that it is for, if any."""
    review = Review(State(table.books, reader), table)
    for book in review.state.books.values():
        book.has_gaps = has_gaps and book.serves_with_gaps
    review.read(events)
    return review.finish()


def _with_following(events: Iterable[Event], table: Table) -> Iterator[tuple[Event, list[Event]]]:
    run: list[Event] = []
    for event in events:
        if run and table.topic(event.type) not in table.followed_by[run[0].type]:
            yield from _turns(run)
            run = []
        if run or event.type in table.followed_by:
            run.append(event)
        else:
            yield event, []
    yield from _turns(run)


def _turns(run: list[Event]) -> Iterator[tuple[Event, list[Event]]]:
    for index, event in enumerate(run):
        yield event, [] if index else run[1:]


class Review:
    """The checks of one history, which can be read in parts."""

    def __init__(self, state: State, table: Table = EVERY_CHECK) -> None:
        self.state, self.table, self.opinion = state, table, Opinion()
        self.passed: Counter[Check] = Counter()
        self.closed: Counter[Check] = Counter()
        self.plan = cache(self._plan)

    def read(self, events: Iterable[Event]) -> None:
        """A part must not end between an event and those that belong to it."""
        with localcontext(EXACT):
            for event, following in _with_following(events, self.table):
                self._examine(event, following)

    def _examine(self, event: Event, following: list[Event]) -> None:
        state = self.state
        state.in_hand, state.following = event, following
        if event.has("edition") and event.is_open("edition"):
            state.edition = max(state.edition, event.edition)
        if event.type in INPUTS:
            self.opinion.inputs[event.type] += 1
        elif self.table.topic(event.type) == UNKNOWN:
            self._note(unproved(f"no check knows the type {event.type}"), "known_type", event)
        checks, books = self.plan(event.type, event.has(MOVEMENTS), event.has(POSTINGS))
        for each in checks:
            self._run(each, event)
        for book in books:
            try:
                book.see(event)
            except Closed:
                book.has_gaps = True
            except Exception as error:
                self._note(fault(f"it does not fit the events before it ({_cause(error)})"), "consistent", event)
        state.previous = event

    def finish(self) -> Opinion:
        if last := self.state.previous:
            with localcontext(EXACT):
                for each in self.table.at_the_end:
                    self._run(each, last)
        self.opinion.findings.sort(key=lambda finding: finding.position or 0)
        self.opinion.findings += self._counts()
        return self.opinion

    def _plan(self, kind: str, moves_mw: bool, moves_money: bool) -> tuple[list[Check], list[Book]]:
        topics = [self.table.topic(kind), EVERY_EVENT, *[MOVEMENTS] * moves_mw, *[POSTINGS] * moves_money]
        checks = [each for topic in topics for each in self.table.checks.get(topic, ()) if UNKNOWN not in topics]
        return checks, [book for book in self.state.books.values() if not set(topics).isdisjoint(book.follows)]

    def _run(self, each: Check, event: Event) -> None:
        """Forged data can break a check in any way. That is a fault, and the other checks go on."""
        silent = True
        try:
            for finding in each(event, self.state):
                silent = False
                self._note(finding, each.__name__, event)
        except Closed:
            self.closed[each] += 1
        except Exception as error:
            self._note(fault(f"it cannot be checked ({_cause(error)})"), each.__name__, event)
        else:
            self.passed[each] += silent

    def _note(self, finding: Finding, name: str, event: Event) -> None:
        self.opinion.findings.append(finding._replace(position=finding.position or event.position, check=name))

    def _counts(self) -> Findings:
        for each, count in self.passed.items():
            if count:
                yield proved(f"{_claim(each)} ({_events(count)})")._replace(check=each.__name__)
        for each, count in self.closed.items():
            detail = f"{_claim(each)} (taken on trust for {_events(count)}, as it needs what is closed)"
            yield unproved(detail)._replace(check=each.__name__)


def _claim(each: Check) -> str:
    """The first line of a check's docstring says what it proves."""
    return (each.__doc__ or each.__name__).splitlines()[0].removesuffix(".")


def _events(count: int) -> str:
    return "1 event" if count == 1 else f"{count:,} events"


def _cause(error: Exception) -> str:
    return f"nothing is known of {error}" if isinstance(error, KeyError) else f"{type(error).__name__}: {error}"
