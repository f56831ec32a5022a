"""Leaving a stale decision as it is, openly and with a reason (law 6)."""

from collections.abc import Iterator

from domain.core.api import RULEBOOK, Books, Event, Refused, decides, require
from domain.core.catching_up import require_known_kind
from domain.core.events import DecisionLeftToStand
from domain.core.staleness import open_decisions, stale_among
from domain.disputes.actions import LetStand


@decides(LetStand)
def let_stand(action: LetStand, books: Books) -> Iterator[Event]:
    require_known_kind(books, action.kind)
    of_the_kind = (each for each in open_decisions(books) if action.kind in (None, each.derivation.kind))
    stale = [each.decision for each in stale_among(d for d in of_the_kind if d.value.subject == action.subject)]
    what = f"the {action.kind} of {action.subject}" if action.kind else action.subject
    require(stale, f"{what} is not stale; `report stale` lists what is", "wrong_state")
    decisions = [each for each in stale if not each.derivation.is_arithmetic]
    if not decisions:
        problem = f"{stale[0].name} is arithmetic, which cannot be left to stand: {stale[0].derivation.advice}"
        raise Refused(problem, code="not_permitted")
    for derivation, value, _ in decisions:
        auction = value.scope.removeprefix("auction ") if value.scope.startswith("auction ") else None
        yield DecisionLeftToStand.based_on(
            action, kind=derivation.kind, scope=value.scope, auction=auction, edition=RULEBOOK
        )
