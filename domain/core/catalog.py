"""The closed table of event names. Stored data never names a module or a class path."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pkgutil import walk_packages
from typing import TypeVar

from domain.core.events import Event

T = TypeVar("T")


@cache
def load_package(name: str) -> None:
    """Import every module, so that a new subject needs no entry in a shared list."""
    for module in walk_packages(import_module(name).__path__, f"{name}."):
        import_module(module.name)


def domain_classes(base: type[T]) -> Iterator[type[T]]:
    load_package("domain")
    for each in base.__subclasses__():
        if each.__module__.startswith("domain."):
            yield each
            yield from domain_classes(each)


@cache
def event_types() -> dict[str, type[Event]]:
    types: dict[str, type[Event]] = {}
    for each in domain_classes(Event):
        if "summary" in vars(each) and types.setdefault(each.__name__, each) is not each:
            raise TypeError(f"two events are named {each.__name__}")
    return dict(sorted(types.items()))
