"""YAML and JSON as plain lists, mappings and text, so that names and decimals stay as typed."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from domain.core.errors import Refused
from ledger.inputs import limits
from ledger.inputs.problems import MOST_LISTED, Problems, Unreadable, quoted
from ledger.inputs.text import read_text

Item = tuple[str, object]
"""A top-level item, with its place."""

NULLS = ("", "~", "null", "Null", "NULL")
PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map"))}
NOT_SPACE = re.compile(r"\S")


def yaml_items(name: str, text: str) -> list[Item]:
    try:
        return list(_YamlReader(name, text).items())
    except yaml.MarkedYAMLError as error:
        if "nesting" in str(error.problem):
            raise limits.NESTING.passed(name) from error
        marks = [mark.line + 1 for mark in (error.problem_mark, error.context_mark) if mark]
        context = f" {error.context} from line {marks[-1]}" if error.context else ""
        tabs = "; indent with spaces, not tabs" if re.search(r"^ *\t", text, re.MULTILINE) else ""
        raise Refused(f"{name}, line {marks[0]}: not valid YAML: {error.problem}{context}{tabs}") from error
    except (yaml.YAMLError, ValueError) as error:
        raise Refused(f"{name}: not valid YAML: {str(error).splitlines()[0]}") from error


def json_items(name: str, text: str) -> list[Item]:
    """Reads one list, or values one after another as in JSON Lines."""
    decoder = json.JSONDecoder(object_pairs_hook=tuple, parse_float=str, parse_int=str, parse_constant=str)
    items: list[Item] = []
    problems = Problems()
    by_line = name.lower().endswith((".jsonl", ".ndjson"))
    at, line = 0, 1
    while following := NOT_SPACE.search(text, at):
        start = following.start()
        line += text.count("\n", at, start)
        try:
            value, at = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            where = f"line {line}" if by_line else f"line {error.lineno}, column {error.colno}"
            problems.add(f"{name}, {where}: not valid JSON: {_json_cause(error)}")
            # Only in JSON Lines is it known where the next value starts.
            if not by_line or len(problems) > MOST_LISTED:
                break
            at = text.find("\n", start) + 1 or len(text)
            line += 1
            continue
        except RecursionError:
            raise limits.NESTING.passed(f"{name}, line {line}") from None
        for number, item in enumerate(value if isinstance(value, list) else [value], 1):
            place = f"{name}, action {number}" if isinstance(value, list) else f"{name}, line {line}"
            with problems.gathering():
                items.append((place, _plain(item, place, 1)))
        line += text.count("\n", start, at)
    problems.refuse_if_any()
    return items


def _json_cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 2]
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if rest.startswith(("]", "}")) and error.doc[: error.pos].rstrip().endswith(","):
        return "a comma follows the last item"
    return error.msg


def _plain(value: object, place: str, depth: int) -> object:
    if isinstance(value, str):
        return _text(value, place)
    limits.NESTING.check(depth, place)
    if isinstance(value, list):
        return [_plain(item, place, depth + 1) for item in value]
    if isinstance(value, tuple):
        mapping: dict[str, object] = {}
        for key, item in value:
            name, plain = _text(key, place), _plain(item, place, depth + 1)
            if name in mapping:
                raise Refused(f"{place}: {quoted(name)} is given twice")
            mapping[name] = plain
        return mapping
    return value


def _text(value: str, place: str) -> str:
    try:
        return read_text(value)
    except Unreadable as error:
        raise Refused(f"{place}: {quoted(value)} {error}") from None


class _Anchor(NamedTuple):
    value: object
    size: int
    """How many values it holds."""
    height: int
    """How many levels they go down."""


class _YamlReader:
    """Builds values from the parser's events, which lets it stop at a limit before the memory is spent."""

    def __init__(self, name: str, text: str) -> None:
        # Text pasted from a web page brings no-break spaces, which YAML does not count as spaces.
        self._events = yaml.parse(text.replace("\xa0", " "), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        self._name = name
        self._problems = Problems()
        self._anchors: dict[str, _Anchor] = {}
        self._values = self._aliased = self._deepest = 0

    def items(self) -> Iterator[Item]:
        for event in self._events:
            if isinstance(event, yaml.SequenceStartEvent):
                for item in self._until(yaml.SequenceEndEvent):
                    yield self._place(item), self._value(item, 1)
            elif isinstance(event, yaml.NodeEvent) and (value := self._value(event, 1)) is not None:
                yield self._place(event), value
        self._problems.refuse_if_any()

    def _place(self, event: Any) -> str:
        return f"{self._name}, line {event.start_mark.line + 1}"

    def _until(self, end: type[yaml.Event]) -> Iterator[Any]:
        while type(event := next(self._events)) is not end:
            yield event

    def _value(self, event: Any, depth: int) -> object:
        if type(event) is yaml.AliasEvent:
            return self._alias(event, depth)
        if event.tag not in PLAIN_TAGS:
            self._problems.add(f"{self._place(event)}: the tag {quoted(event.tag)} is not plain data")
        values_before, outer_deepest = self._values, self._deepest
        self._deepest = depth
        self._values += 1
        value: object = None
        if type(event) is yaml.ScalarEvent:
            if event.style or event.tag or event.value not in NULLS:
                value = _text(event.value, self._place(event))
        else:
            limits.NESTING.check(depth, self._place(event))
            if type(event) is yaml.SequenceStartEvent:
                value = [self._value(item, depth + 1) for item in self._until(yaml.SequenceEndEvent)]
            else:
                value = self._mapping(depth)
        if event.anchor:
            self._anchors[event.anchor] = _Anchor(value, self._values - values_before, self._deepest - depth)
        self._deepest = max(self._deepest, outer_deepest)
        return value

    def _alias(self, event: Any, depth: int) -> object:
        place = self._place(event)
        if event.anchor not in self._anchors:
            raise Refused(f"{place}: the alias *{event.anchor} follows no complete anchor of that name")
        value, size, height = self._anchors[event.anchor]
        self._values += size
        self._aliased += size
        self._deepest = max(self._deepest, depth + height)
        limits.ALIASED_VALUES.check(self._aliased, place)
        limits.NESTING.check(depth + height - 1, place)
        return value

    def _mapping(self, depth: int) -> dict[str, object]:
        mapping: dict[str, object] = {}
        merged: dict[str, object] = {}
        for event in self._until(yaml.MappingEndEvent):
            key = self._value(event, depth + 1)
            value = self._value(next(self._events), depth + 1)
            if key is None and type(event) is yaml.ScalarEvent:
                key = event.value
            if key == "<<":
                for other in value if isinstance(value, list) else [value]:
                    if not isinstance(other, dict):
                        raise Refused(f"{self._place(event)}: only mappings can be merged with <<")
                    merged = other | merged
            elif not isinstance(key, str):
                self._problems.add(f"{self._place(event)}: a field's name must be text")
            elif key in mapping:
                self._problems.add(f"{self._place(event)}: {quoted(key)} is given twice")
            elif value is None and key[:1].isdigit() and mapping and not event.style:
                self._problems.add(f"{self._place(event)}: {quoted(key)} stands alone; write numbers with no commas")
            else:
                mapping[key] = value
        return merged | mapping
