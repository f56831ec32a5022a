"""How a subject says which of its decisions are behind their inputs, as those have been corrected so far (law 4).

A subject marks a function of the state with `@open_decisions`, and yields each decision of its own that is not final:

    @open_decisions
    def awards(state: State) -> Iterator[Decision]:
        for award in state[Awards].not_final():
            lags = partial(_lags, award, state)
            yield Decision("award", award.tcc, f"tcc {award.tcc}", award.position, award.term, lags)

    def _lags(award: Award, state: State) -> Iterator[Lag]:
        if (mw := _mw_that_fit(award, state)) < award.mw:
            yield Lag(f"only {mw} of its {award.mw} MW fit", is_certain=True, position=award.position)

`up_to_date.py` does the rest, at each finalisation and at the end of the history.
The marked function runs at each of those, so it must be cheap. So must `lags`, unless an input has changed.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple

from ledger.format.terms import Term
from ledger.verifier.core.checking import Inconsistent, State
from solver.api import SolverError


class Lag(NamedTuple):
    """One way in which a decision no longer follows from its inputs."""

    detail: str
    is_certain: bool
    """Making the decision again must change MW or money. Otherwise its proof merely fails to cover the new inputs."""
    position: int
    """The event that is out of date."""
    inputs: Hashable = None
    """Leaving a decision to stand excuses a lag only while its detail and this stay the same.

    If a further correction might not show in the detail, give what it does change, such as its position.
    """


class Decision(NamedTuple):
    kind: str
    subject: str
    """The kind and the subject are those that `report stale` and `let_stand` use."""
    scope: str
    """What a dispute or a finalisation calls it: "auction T", "tcc fp" or "month 2017-11"."""
    made: int
    """The position at which it was first made."""
    term: Term | None
    """The days whose MW it could change. Later decisions and months that share a day rest on it."""
    lags: Callable[[], Iterable[Lag]]

    def __str__(self) -> str:
        return f"the {self.kind} of {self.subject}"

    def rests_on(self, other: "Decision") -> bool:
        return other.made < self.made and bool(self.term and other.term and self.term.overlaps(other.term))

    def behind(self) -> list[Lag]:
        """Corrected inputs may not fit the decision at all, as when its network has lost a point. That is no fault."""
        try:
            return list(self.lags())
        except (Inconsistent, SolverError) as error:
            return [Lag(f"it cannot be tested on its inputs as they are now ({error})", False, self.made)]


Source = Callable[[State], Iterable[Decision]]
_SOURCES: list[Source] = []


def open_decisions(source: Source) -> Source:
    _SOURCES.append(source)
    return source


def all_open(state: State) -> list[Decision]:
    """In the order in which they were first made."""
    return sorted((each for source in _SOURCES for each in source(state)), key=lambda each: (each.made, each.kind))


def underlying(scope: str, state: State) -> Iterator[Decision]:
    """The open decisions of a scope, and all that they rest on, directly or through others. The latest comes first."""
    found: list[Decision] = []
    for decision in reversed(all_open(state)):
        if decision.scope == scope or any(each.rests_on(decision) for each in found):
            found.append(decision)
            yield decision
