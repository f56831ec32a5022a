"""The events, actions, registers and explanations of each subject, gathered from the subject's own modules.

Writing one is all that it takes to add it, so there is no list to forget.
"""

from collections.abc import Callable, Iterator
from importlib import import_module
from pkgutil import walk_packages
from typing import Any, TypeVar

T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., Any])


def marking(role: str, *kinds: object) -> Callable[[Function], Function]:
    """Give a decorator which says that a function has this role, such as "decides", for these classes."""

    def mark(function: Function) -> Function:
        vars(function)[role] = kinds
        return function

    return mark


class Inventory:
    """This is every class and function that the subjects of a package define."""

    def __init__(self, package: str) -> None:
        self._defined = list(_definitions(package))

    def subclasses(self, base: type[T]) -> tuple[type[T], ...]:
        classes = (each for each in self._defined if isinstance(each, type))
        return tuple(each for each in classes if issubclass(each, base) and each is not base)

    def marked(self, role: str) -> dict[Any, Any]:
        """Give each class with the one function that has this role for it."""
        found: dict[type, Any] = {}
        for function in self._defined:
            for kind in vars(function).get(role, ()):
                if found.setdefault(kind, function) is not function:
                    raise TypeError(f"{function.__name__} {role} {kind.__name__}, and so does {found[kind].__name__}")
        return found


def _definitions(package: str) -> Iterator[Any]:
    for found in walk_packages(import_module(package).__path__, f"{package}."):
        members = vars(import_module(found.name)).items()
        for name, member in members:
            if getattr(member, "__module__", None) == found.name and getattr(member, "__name__", None) == name:
                yield member
