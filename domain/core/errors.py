"""Refusals are the only errors that users are meant to see."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Literal, NamedTuple, Self, TypeVar

from domain.core.messages import Message, Piece

T = TypeVar("T")

# Programs match on these, so a code is never renamed. docs/guide.md says what each one means.
Code = Literal[
    "invalid_input",
    "unknown_name",
    "duplicate",
    "not_eligible",
    "not_permitted",
    "wrong_state",
    "too_early",
    "too_late",
    "final",
    "over_limit",
    "insufficient_mw",
    "insufficient_credit",
    "infeasible",
    "missing_data",
    "stale",
    "needs_approval",
    "solver_failed",
    "storage_failed",
    "internal_error",
]


class Problem(NamedTuple):
    """One cause of a refusal. The code is stable, and the message may be reworded."""

    code: Code
    message: str


class Refused(Exception):
    """Input or an action was refused, and nothing was recorded."""

    default_code: Code = "invalid_input"

    def __init__(self, *problems: str | Problem, code: Code | None = None) -> None:
        """A problem that is given as plain text takes `code`."""
        code = code or self.default_code
        self._causes = tuple(each if isinstance(each, Problem) else Problem(code, each) for each in problems)
        self.causes = tuple(Problem(cause.code, str(cause.message)) for cause in self._causes)
        self.problems = tuple(cause.message for cause in self.causes)
        self.codes = tuple(cause.code for cause in self.causes)
        self.code = self.codes[0] if self.codes else code
        super().__init__("\n".join(self.problems))

    def prefixed(self, context: str) -> Self:
        """Give the same refusal with words before each message, such as its place in a file."""
        return type(self)(*(Problem(cause.code, Message(context, cause.message)) for cause in self._causes))


def causes_in_pieces(refusal: Refused) -> tuple[Problem, ...]:
    """Users' programs get plain strings. These messages still say which of their pieces are not for everyone."""
    return refusal._causes


def require(condition: object, problem: str, code: Code = "invalid_input") -> None:
    if not condition:
        raise Refused(problem, code=code)


def require_none(problems: Iterable[str | Problem], code: Code = "invalid_input") -> None:
    """Refuse with all of the problems at once, if there are any."""
    if found := list(problems):
        raise Refused(*found, code=code)


def did_you_mean(name: str, known: Iterable[str]) -> Piece:
    """Give a hint to end a message with, which may be empty. It is for staff, as it may name something private."""
    by_folded = {each.casefold(): each for each in known}
    close = get_close_matches(name.casefold(), by_folded, n=1)
    return Piece(f"; did you mean {by_folded[close[0]]!r}?" if close else "")


def unknown(noun: str, name: str, known: Iterable[str], is_public: bool = False) -> Refused:
    """If the known names are public, participants are given the hint too."""
    hint = did_you_mean(name, known)
    return Refused(Message(f"unknown {noun} {name!r}", hint.text if is_public else hint), code="unknown_name")


def look_up(noun: str, name: str, known: Mapping[str, T], is_public: bool = False) -> T:
    """Give what has this name, or refuse the name as unknown."""
    if name not in known:
        raise unknown(noun, name, known, is_public)
    return known[name]


def counted(count: int, noun: str, plural: str = "") -> str:
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {plural or noun + 's'}"
