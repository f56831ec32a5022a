"""How one subject adds rules to another's action without being imported by it."""

from collections.abc import Callable, Iterable, Iterator
from typing import Generic, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class Hook(Generic[P, T]):
    """Calling a hook chains the results of its rules, in an order that does not depend on imports."""

    def __init__(self) -> None:
        self._rules: list[Callable[P, Iterable[T]]] = []

    def add(self, rule: Callable[P, Iterable[T]]) -> Callable[P, Iterable[T]]:
        self._rules.append(rule)
        self._rules.sort(key=lambda each: (each.__module__, each.__name__))
        return rule

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> Iterator[T]:
        for rule in self._rules:
            yield from rule(*args, **kwargs)
