"""A row of the registry: rules from several subjects that run one after another."""

from collections.abc import Callable, Iterable, Iterator
from typing import Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Steps(Generic[Arguments, Result]):
    """Calling it runs each step on the same arguments, in the order written, and passes on all that they yield."""

    def __init__(self, *steps: Callable[Arguments, Iterable[Result]]) -> None:
        self.steps = steps

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Iterator[Result]:
        for step in self.steps:
            yield from step(*args, **kwargs)
