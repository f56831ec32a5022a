"""Refusals: the only errors that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class Refused(Exception):
    """Input or an action was refused, and nothing was recorded. Each problem names its cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


def require(condition: object, problem: str) -> None:
    if not condition:
        raise Refused(problem)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A hint to append to a message, or nothing."""
    by_folded = {each.casefold(): each for each in known}
    close = get_close_matches(name.casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[close[0]]!r}?" if close else ""


def unknown(noun: str, name: str, known: Iterable[str]) -> Refused:
    return Refused(f"unknown {noun} {name!r}{did_you_mean(name, known)}")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"
