"""What the solver and its checker told a write, kept so that deciding it again needs no second solve.

A request to the solver holds everything that its answer rests on. So if the rules ask the same of a later ledger, the
answer still stands, and nothing has to know which events matter to which study.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple, cast

from domain.core.books import Services
from ledger.write.progress import Progress, Stage
from solver.api import Checker, Solver


class Unanswered(Exception):
    """The rules have a new question for the solver, which is not to be asked under the write lock."""


class Question(NamedTuple):
    method: str
    arguments: tuple[object, ...]
    keywords: dict[str, object]


class Answers:
    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self._earlier: list[tuple[Question, object]] = []
        self._latest: list[tuple[Question, object]] = []

    def services(self, real: Services, may_ask: bool) -> Services:
        """Give the services for one decision. They reuse the answers that earlier decisions had."""
        self._earlier = [*self._latest, *self._earlier]
        self._latest = []

        def stand_in(stage: Stage, make: Callable[[], object]) -> _StandIn:
            service = cache(make)
            return _StandIn(lambda question: self._answer(question, stage, service if may_ask else None))

        return replace(
            real,
            solver=lambda: cast(Solver, stand_in("solving", real.solver)),
            checker=lambda: cast(Checker, stand_in("checking", real.checker)),
        )

    def _answer(self, question: Question, stage: Stage, service: Callable[[], object] | None) -> object:
        # The questions mostly come in the same order as before, so the first one tried is the one.
        for index, (asked, answer) in enumerate(self._earlier):
            if asked == question:
                self._latest.append(self._earlier.pop(index))
                return answer
        if question.method == "clear":
            # An approval decides its actions twice, first as a trial.
            for asked, answer in self._latest:
                if asked == question:
                    return answer
        if service is None:
            raise Unanswered
        with self.progress.during(stage):
            answer = getattr(service(), question.method)(*question.arguments, **question.keywords)
        self._latest.append((question, answer))
        return answer


class _StandIn:
    """It takes a service's place, and turns each call into a question."""

    def __init__(self, ask: Callable[[Question], object]) -> None:
        self._ask = ask

    def __getattr__(self, method: str) -> Callable[..., Any]:
        return lambda *arguments, **keywords: self._ask(Question(method, arguments, keywords))
