"""Gathers everything that is wrong with some input, so that the user can fix it in one go."""

from collections.abc import Iterator
from contextlib import contextmanager
from operator import itemgetter

from domain.core.errors import Refused

MOST_LISTED = 50


class Unreadable(ValueError):
    """One value cannot be read. The message completes a sentence that begins with the value."""


class Ambiguous(Unreadable):
    """A value can be read in two ways, and an option of `import` would choose between them."""

    def __init__(self, first: object, second: object, options: str) -> None:
        self.doubt = f"could be {first} or {second}, and nothing else in the file says which"
        super().__init__(f"{self.doubt}; write it plainly, or import with {options}")


class Problems:
    def __init__(self) -> None:
        self._found: list[tuple[int, str]] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def add(self, problem: str, order: int = 0) -> None:
        self._found.append((order, problem))
        self._count += 1
        if len(self._found) > 100 * MOST_LISTED:
            self._found = self._in_order()[: MOST_LISTED + 1]

    @contextmanager
    def gathering(self, place: str = "") -> Iterator[None]:
        """Keeps the problems of a refusal, and lets the caller go on."""
        try:
            yield
        except Refused as refusal:
            for problem in refusal.problems:
                self.add(f"{place}: {problem}" if place else problem)

    def refuse_if_any(self) -> None:
        listed = [problem for _, problem in self._in_order()]
        # One over is left alone: it may be the count that ends a list already cut short.
        if len(self) > MOST_LISTED + 1:
            listed[MOST_LISTED:] = [f"and at least {len(self) - MOST_LISTED:,} more problems"]
        if listed:
            raise Refused(*listed)

    def _in_order(self) -> list[tuple[int, str]]:
        return sorted(self._found, key=itemgetter(0))


def quoted(value: str) -> str:
    """A user's value, short and safe to print."""
    return repr(value if len(value) <= 60 else value[:57] + "...")
