"""Declaring a check. Every module of the verifier is loaded, so no table has to list them."""

import sys
from collections.abc import Callable
from functools import cache
from types import UnionType
from typing import Any, TypeVar, get_type_hints

from ledger.format.events import Event
from ledger.verifier.core.state import State
from ledger.verifier.core.verdicts import Findings

Check = Callable[[Any, State], Findings]
"""It sees one event and the state before it, and changes neither. Its docstring's first line says what it proves."""

AnyCheck = TypeVar("AnyCheck", bound=Check)


class End(Event):
    """It follows the last event, and has that event's position."""


class Checklist(list[Check]):
    """As a decorator, it adds a check. The annotation of the check's first argument says which events it judges."""

    def __call__(self, function: AnyCheck) -> AnyCheck:
        self.append(function)
        self.sort(key=lambda each: each.__module__)
        return function


check = Checklist()
"""These run on a ledger or an export."""
check_in_evidence = Checklist()
"""These run on any evidence, for the market's events and the reader's own. No closed event may mislead them."""


@cache
def events_of(function: Callable[..., object]) -> type[Event] | UnionType:
    """Give the types of event that a check judges, or that a book sees."""
    first: type[Event] | UnionType = next(iter(get_type_hints(function).values()))
    return first


def claim_of(each: Check) -> str:
    return (each.__doc__ or each.__name__).splitlines()[0].removesuffix(".")


def subject_of(each: Check) -> str:
    """A subject is a folder of the verifier, and is titled by the start of that folder's docstring."""
    return (sys.modules[each.__module__.rpartition(".")[0]].__doc__ or "").partition(":")[0]
