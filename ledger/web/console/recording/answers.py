"""What was typed into a form, as an action. A control's name is its path, such as `rounds.0.start`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from domain.core.errors import Refused, require
from ledger.web.console.recording.shapes import Shape
from ledger.web.console.words import plainly, sentence

Typed = Mapping[str, str]

MISSING = re.compile(r"the field '([^']+)' is missing")
WRONG = re.compile(r"(\S.*?) is ['\"].*['\"](?::|, which) (.*)", re.DOTALL)
QUOTED = re.compile(r"'([^']+)'|`(\w+)`")


def path_to(path: str, step: object) -> str:
    return f"{path}.{step}" if path else str(step)


def row_numbers(typed: Typed, path: str) -> list[int]:
    steps = {name[len(path) + 1 :].partition(".")[0] for name in typed if name.startswith(f"{path}.")}
    return sorted(int(step) for step in steps if step.isdecimal() and len(step) < 5)


class Answers:
    def __init__(self, shape: Shape, typed: Typed) -> None:
        self._shape = shape
        self._typed = typed
        self._paths: dict[str, str] = {}
        """This leads from a place as a refusal names it, such as `rounds[1].start`, to its control."""

    def fields(self) -> dict[str, Any]:
        """Whatever was left blank is left out."""
        return self._read(self._shape, "", "") or {}

    def placed(self, problems: Iterable[str]) -> dict[str, list[str]]:
        """Give each problem to the control that it is about. The path "" has those of the form as a whole."""
        with suppress(Refused):
            self.fields()
        by_path = defaultdict(list)
        for problem in problems:
            path, message = self._place(problem)
            by_path[path].append(message)
        return by_path

    def _place(self, problem: str) -> tuple[str, str]:
        if (missing := MISSING.fullmatch(problem)) and missing[1] in self._paths:
            return self._paths[missing[1]], "This is needed."
        if (wrong := WRONG.fullmatch(problem)) and wrong[1] in self._paths:
            fault = plainly(wrong[2]).replace("input should be", "it must be").replace("a valid decimal", "a number")
            return self._paths[wrong[1]], f"{fault[:1].upper()}{fault[1:]}."
        # A rule's refusal names no field, but it quotes what it objects to.
        for value, name in QUOTED.findall(problem):
            for path in self._paths.values():
                if (path == name) if name else (self._typed.get(path) == value):
                    return path, sentence(problem)
        return "", sentence(problem)

    def _read(self, shape: Shape, path: str, place: str) -> Any:
        self._paths[place] = path
        match shape.kind:
            case "group":
                fields = {
                    name: self._read(part, path_to(path, name), path_to(place, name))
                    for name, part in shape.parts.items()
                }
                return {name: value for name, value in fields.items() if value is not None} or None
            case "tuple":
                members = [
                    self._read(part, path_to(path, name), f"{place}[{int(name) + 1}]")
                    for name, part in shape.parts.items()
                ]
                return members if any(members) else None
            case "either":
                return self._either(shape, path, place)
            case "list" | "files":
                items: list[Any] = []
                for number in row_numbers(self._typed, path):
                    if self._has_answers(row := path_to(path, number)):
                        items.append(self._read(shape.parts["item"], row, f"{place}[{len(items) + 1}]"))
                return items or None
            case "map":
                return self._map(shape, path, place)
            case "ticks":
                return [each for each in shape.options if self._typed.get(path_to(path, each))] or None
            case "tick" | "yes or no":
                return {"true": True, "false": False}.get(self._typed.get(path, ""))
        return self._typed.get(path) or None

    def _either(self, shape: Shape, path: str, place: str) -> Any:
        given = [name for name in shape.parts if self._has_answers(path_to(path, name))]
        require(len(given) < 2, f"`{path}` is given in two ways; leave one of them blank")
        return self._read(shape.parts[given[0]], path_to(path, given[0]), place) if given else None

    def _map(self, shape: Shape, path: str, place: str) -> dict[str, Any] | None:
        entries: dict[str, Any] = {}
        for number in row_numbers(self._typed, path):
            if self._has_answers(row := path_to(path, number)):
                key = self._typed.get(f"{row}.key", "")
                self._paths[f"{row}.key"] = f"{row}.key"
                value = self._read(shape.parts["value"], f"{row}.value", path_to(place, key))
                require(key, f"a row of `{path}` has no name")
                require(key not in entries, f"'{key}' is listed twice")
                require(value is not None, f"'{key}' has no value")
                entries[key] = value
        return entries or None

    def _has_answers(self, path: str) -> bool:
        return any(value for name, value in self._typed.items() if name == path or name.startswith(f"{path}."))
