"""What becomes of one history under the rules as they have been imported."""

from dataclasses import replace
from itertools import count

from domain.core.steps import Steps
from domain.registry import Rules
from ledger.services import SERVICES
from tests.support.market import MemoryMarket

CAUGHT, MISSED, REFUSED = "caught", "missed", "only refused"
# Wording is no result. Nor is a certificate, as two different ones can prove the same awards.
NO_RESULT = {"reason", "election_failure", "certificate", "stretches", "unscaled_stretches"}


def new_market(solver: object, checker: object) -> MemoryMarket:
    tokens = count()
    services = replace(SERVICES, solver=lambda: solver, checker=lambda: checker)
    return MemoryMarket(replace(services, random_token=lambda: f"{next(tokens):012}"))


def recorded(market: MemoryMarket, actions: tuple) -> list | None:
    """Give the events of one step, or None if nothing came of it but an error."""
    try:
        return [(type(event).__name__, event.model_dump(exclude=NO_RESULT)) for event in market.apply(*actions)]
    except Exception:
        return None


def has_fault(market: MemoryMarket) -> bool:
    return any(each.verdict == "fault" for each in market.findings())


def right_results(script: list[tuple], solver: object, checker: object) -> list[list | None]:
    market = new_market(solver, checker)
    results = [recorded(market, actions) for actions in script]
    if faults := [str(each) for each in market.findings() if each.verdict == "fault"]:
        raise SystemExit(f"a history has a fault under the right rules: {faults}")
    return results


def outcome(steps: list[tuple[tuple, list | None]], solver: object, checker: object) -> str | None:
    """Run up to the first step that records something else, and ask the checks. None means that nothing changed.

    The rules' own test of the laws would refuse many wrong results before the checks saw them. So it is switched off
    for each step that is known to be lawful.
    """
    market, laws = new_market(solver, checker), Rules.laws
    for index, (actions, right) in enumerate(steps):
        Rules.laws = laws if right is None else Steps()
        found = recorded(market, actions)
        Rules.laws = laws
        if found is None and right is not None:
            return REFUSED
        if found != right:
            if has_fault(market):
                return CAUGHT
            # What is missing may show only once it has fallen due.
            for later, _ in steps[index + 1 :]:
                recorded(market, later)
            return CAUGHT if has_fault(market) else MISSED
    return None
