"""Nothing becomes final while it, or anything that it rests on, is stale or disputed (law 5)."""

from collections.abc import Iterator
from datetime import date

from domain.core.api import Books, Derived, Problem
from domain.core.catching_up import caught_up
from domain.core.errors import require_none
from domain.core.staleness import LAST, Decision, Stale, open_decisions, stale_among
from domain.disputes.events import Subject
from domain.disputes.state import Disputes
from domain.fixed_price.state import FixedPrices


def require_nothing_in_the_way(books: Books, subject: Subject) -> None:
    decisions = _with_all_that_they_rest_on(books, str(subject))
    scopes = {str(subject), *(each.value.scope for each in decisions)}
    problems = [*_open_disputes(books, subject, scopes)]
    problems += (_stale(books, subject, each) for each in stale_among(decisions))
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


def _stale(books: Books, subject: Subject, stale: Stale) -> Problem:
    decision = stale.decision
    problem = f"{subject.name} cannot be final while {decision.name} is stale, because {stale.difference}"
    return Problem("stale", f"{problem}: {_way_on(books, decision)}")


def _way_on(books: Books, decision: Decision) -> str:
    """Only a trial can tell whether a decision can be made again beside the later ones."""
    remedy = decision.derivation.remedy
    if decision.derivation.is_arithmetic:
        return f"{remedy} first"
    trial = books.as_of(books.position)
    trial.at = max(books.at, books.now)
    result = caught_up(trial, lambda each: each.name == decision.name)
    if decision.name in result.blocked:
        return str(result.blocked[decision.name]).replace(f"{decision.name} stays stale", "it cannot be made again")
    return "catch_up first" if result.books.breaches or remedy == "catch_up" else f"{remedy} first, or catch_up"
