"""Each event is judged by the rulebook of the release that decided it. The checks themselves are today's.

A function that an earlier rulebook had otherwise is marked `@amended`, and `earlier/` gives its earlier form.
"""

from collections.abc import Callable
from functools import cache, partial, wraps
from typing import Any, ClassVar, Concatenate, ParamSpec, Protocol, TypeVar, cast

from ledger.format.events import Event
from ledger.verifier.core.checks import Check, check
from ledger.verifier.core.state import State
from ledger.verifier.core.verdicts import CHECKED, Findings, fault


class Ruled(Protocol):
    """An event that names its rulebook, or the state, which has that of the event in hand."""

    @property
    def rulebook(self) -> int | None: ...


First = TypeVar("First", bound=Ruled)
Rest = ParamSpec("Rest")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])


class EarlierRulebook:
    """It holds only what differs from the next rulebook."""

    by_number: ClassVar[dict[int, "EarlierRulebook"]] = {}

    def __init__(self, number: int, releases: str) -> None:
        self.releases = releases
        self.forms: dict[Callable[..., Any], Callable[..., Any]] = {}
        self.by_number[number] = self

    def instead_of(self, todays: Function) -> Callable[[Function], Function]:
        """Decorate the earlier form of a check, or of a function that is marked `@amended`."""
        return lambda earlier: cast(Function, self.forms.setdefault(todays, earlier))

    def lacks(self, *checks: Check) -> None:
        """Its rules did not ask for what these checks do."""
        self.forms |= dict.fromkeys(checks, lambda event, state: iter(()))

    def tolerates(self, *checks: Check) -> None:
        """Its rules allowed what these checks find, so that is only irregular."""
        self.forms |= {each: partial(_tolerating, each) for each in checks}


def todays_rulebook() -> int:
    return max(EarlierRulebook.by_number) + 1


def describe_rulebook(number: int) -> str:
    earlier = EarlierRulebook.by_number.get(number)
    return f"rulebook {number} ({earlier.releases if earlier else 'the current one'})"


@cache
def form_under(rulebook: int, todays: Callable[..., Any]) -> Callable[..., Any]:
    """Give the first earlier form from that rulebook on, or else today's."""
    later = (each for number, each in sorted(EarlierRulebook.by_number.items()) if number >= rulebook)
    return next((each.forms[todays] for each in later if todays in each.forms), todays)


def amended(todays: Callable[Concatenate[First, Rest], Result]) -> Callable[Concatenate[First, Rest], Result]:
    """The rulebook of the first argument decides which form of the function runs."""

    @wraps(todays)
    def under_its_rulebook(first: First, /, *args: Rest.args, **kwargs: Rest.kwargs) -> Result:
        form = form_under(first.rulebook or 1, under_its_rulebook)
        result: Result = (todays if form is under_its_rulebook else form)(first, *args, **kwargs)
        return result

    return under_its_rulebook


def named_rulebook(event: Event) -> int | None:
    """Only the types of event whose rules have been amended name one."""
    return getattr(event, "rulebook", None)


def rulebook_of(event: Event) -> int:
    """An event that names no rulebook may be of the first."""
    return named_rulebook(event) or 1


def _tolerating(todays: Check, event: Event, state: State) -> Findings:
    return (each._replace(verdict="irregular") if each.verdict == "fault" else each for each in todays(event, state))


@check
def rulebook_in_order(event: Event, state: State) -> Findings:
    """No event names an older rulebook than an event before it did."""
    if (number := named_rulebook(event)) is None:
        return
    yield CHECKED
    if number < state.rulebook:
        yield fault(f"it claims rulebook {number}, but the ledger had moved on to rulebook {state.rulebook}")
    elif number > todays_rulebook():
        yield fault(f"there is no rulebook {number}; a newer version of tccledger may have written it")
