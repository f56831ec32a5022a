"""Nothing becomes final while it, or anything that it rests on, is stale or disputed (law 5)."""

from collections.abc import Iterator
from datetime import date

from domain.core.api import Books, Derived, Problem
from domain.core.catching_up import CaughtUp, caught_up
from domain.core.errors import require_none
from domain.core.staleness import LAST, Decision, open_decisions, stale_among
from domain.disputes.events import Subject
from domain.disputes.state import Disputes
from domain.disputes.trials import scratch
from domain.fixed_price.state import FixedPrices


def require_nothing_in_the_way(books: Books, subject: Subject) -> None:
    decisions = _with_all_that_they_rest_on(books, str(subject))
    scopes = {str(subject), *(each.value.scope for each in decisions)}
    problems = [*_open_disputes(books, subject, scopes)]
    if stale := list(stale_among(decisions)):
        trial = _caught_up_on_trial(books)
        because = (f"{each.decision.name} is stale, because {each.difference}" for each in stale)
        ways_on = (_way_on(each.decision, trial) for each in stale)
        problems += (
            Problem("stale", f"{subject.name} cannot be final while {cause}: {way_on}")
            for cause, way_on in zip(because, ways_on, strict=True)
        )
    require_none(problems)


def _with_all_that_they_rest_on(books: Books, scope: str) -> list[Decision]:
    everything = open_decisions(books)
    found = [each for each in everything if each.value.scope == scope and not each.value.due]
    others = [each for each in everything if each not in found]
    # The list grows as it is gone through, so whatever is added is looked at in its turn.
    for decision in found:
        found += (beneath := [each for each in others if _rests_on(books, decision.value, each.value)])
        others = [each for each in others if each not in beneath] if beneath else others
    return sorted(found, key=lambda each: each.value.made)


def _rests_on(books: Books, decision: Derived, other: Derived) -> bool:
    if other.scope in decision.rests_on:
        return True
    if not (decision.term and other.term and decision.term.overlap(other.term)):
        return False
    if other.due:
        return not decision.due and other.due <= _day_of(books, decision)
    return other.made < decision.made


def _day_of(books: Books, decision: Derived) -> date:
    return date.max if decision.made == LAST else books.record(decision.made).at.date()


def _open_disputes(books: Books, subject: Subject, scopes: set[str]) -> Iterator[Problem]:
    for name, dispute in books[Disputes].by_name.items():
        about = _as_awarded(books, dispute.opened.subject)
        if not dispute.resolved and str(about) in scopes:
            link = "" if about == subject else f" about {about}, which it rests on"
            problem = f"{subject.name} cannot be final while dispute {name} is open{link}"
            yield Problem("wrong_state", f"{problem}: resolve_dispute first (19.9.6)")


def _as_awarded(books: Books, subject: Subject) -> Subject:
    """A dispute about TCCs that followed load is one about the award that they came from."""
    return Subject("tcc", books[FixedPrices].origin_of(subject.name).tcc) if subject.kind == "tcc" else subject


def _caught_up_on_trial(books: Books) -> CaughtUp:
    """Only a trial can tell whether a decision can be made again beside the later ones."""
    return caught_up(scratch(books), lambda decision: not decision.derivation.is_arithmetic)


def _way_on(decision: Decision, trial: CaughtUp) -> str:
    remedy = decision.derivation.remedy
    if blocked := trial.why_blocked(decision):
        return f"it cannot be made again: {blocked.why}"
    # A breach on the way means that later decisions had to give way, which only catch_up sees to.
    is_enough = decision.derivation.is_arithmetic or not trial.books.breaches
    return f"{remedy} first" if is_enough else "catch_up first"
