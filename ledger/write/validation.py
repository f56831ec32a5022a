"""From raw mappings to actions, with every problem named."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from domain.controls.actions import Propose
from domain.controls.proposals import stored
from domain.core.api import Action, Message
from domain.core.errors import Refused, did_you_mean, unknown
from domain.core.values import MONTH
from domain.registry import action_types
from ledger.inputs.notation import Notation
from ledger.inputs.problems import Ambiguous, Unreadable, quoted

M = TypeVar("M", bound=BaseModel)


def parse_action(raw: Mapping[str, object], notation: Notation | None = None) -> Action:
    name = raw.get("action")
    kind = action_types().get(name) if isinstance(name, str) else None
    if kind is None:
        if name is None:
            raise Refused("the field 'action' is missing")
        raise unknown("action", str(name)[:100], action_types())
    action = parse(kind, raw, notation)
    if isinstance(action, Propose):
        # What is proposed is read as it would be by itself, so that its faults are named in the same way.
        return action.model_copy(update={"actions": tuple(stored(parse_action(each)) for each in action.actions)})
    return action


def parse(model: type[M], raw: Mapping[str, object], notation: Notation | None = None) -> M:
    """A field left blank counts as not given. `notation` is that of the file that the mapping came from."""
    if None in raw.values():
        raw = {name: value for name, value in raw.items() if value is not None or name not in model.model_fields}
    try:
        return model.model_validate(raw)
    except ValidationError as error:
        plain = _written_plainly(raw, error.errors(), notation or Notation([raw]))
    try:
        return model.model_validate(plain)
    except ValidationError as error:
        # Pydantic also calls a list too short when its items are only faulty.
        errors = [each for each in error.errors() if each["type"] != "too_short" or not each["input"]] or error.errors()
        raise Refused(*dict.fromkeys(_describe(model, each) for each in errors)) from None


def _written_plainly(raw: Any, errors: list[ErrorDetails], notation: Notation) -> Any:
    """The mapping, with each date and number that was refused for its spelling read as a table would read it."""
    for error in errors:
        text, read = error["input"], _reader_for(error, notation)
        if read and isinstance(text, str):
            try:
                raw = _with_value(raw, error["loc"], read(text))
            except Ambiguous as doubt:
                raise Refused(f"{_place(error)} is {quoted(text)}, which {doubt.doubt}; write it plainly") from None
            except Unreadable as fault:
                if not str(fault).startswith("is not a"):
                    raise Refused(f"{_place(error)} is {quoted(text)}, which {fault}") from None
    return raw


def _reader_for(error: ErrorDetails, notation: Notation) -> Callable[[str], object] | None:
    if error["type"] in ("decimal_parsing", "float_parsing"):
        return notation.number
    if "write a date as" in error["msg"]:
        return notation.day
    if "write a time as" in error["msg"]:
        return notation.moment
    return notation.month if MONTH in error["msg"] else None


def _with_value(raw: Any, steps: Sequence[int | str], value: object) -> Any:
    """A copy with the value at the end of the steps. A step that is not in the data names a member of a union."""
    if not steps:
        return value
    step, *rest = steps
    if isinstance(raw, Mapping) and step in raw:
        return {**raw, step: _with_value(raw[step], rest, value)}
    if isinstance(raw, list | tuple) and isinstance(step, int):
        return [*raw[:step], _with_value(raw[step], rest, value), *raw[step + 1 :]]
    return _with_value(raw, rest, value) if rest or isinstance(raw, str) else raw


def _place(error: ErrorDetails) -> str:
    # Pydantic also names the member of a union that it tried, which means nothing to a user.
    steps = [step for step in error["loc"] if isinstance(step, int) or not ("[" in step or step == "constrained-str")]
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")


def _describe(model: type[BaseModel], error: ErrorDetails) -> str:
    place = _place(error)
    if error["type"] == "missing":
        return f"the field {place!r} is missing"
    if error["type"] == "extra_forbidden":
        return Message(f"unknown field {place!r}", did_you_mean(str(error["loc"][-1]), _field_names(model)))
    message, given = error["msg"].removeprefix("Value error, "), str(error["input"])
    if error["type"] == "string_pattern_mismatch":
        message = "write a month as YYYY-MM" if MONTH in message else "control characters are not allowed"
    if error["type"] in ("less_than_equal", "string_too_long", "too_long"):
        message += ", which is the limit"
    return f"{place} is {quoted(given)}: {message[:1].lower()}{message[1:]}"


def _field_names(annotation: Any) -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from _field_names(field.annotation)
    for argument in get_args(annotation):
        yield from _field_names(argument)
