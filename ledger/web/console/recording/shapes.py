"""What an action's form must ask for, worked out from the action's JSON Schema."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel

from domain.core.values import MONTH

Schema = Mapping[str, Any]
Kind = Literal[
    "text", "long text", "number", "date", "time", "month", "choice", "yes or no", "tick",
    "ticks", "group", "tuple", "list", "map", "either", "files",
]  # fmt: skip

FORMATS: dict[str, Kind] = {"date": "date", "date-time": "time"}
LONGEST_NAME = 200


@dataclass(frozen=True)
class Shape:
    kind: Kind
    required: bool = False
    default: object = None
    options: tuple[str, ...] = ()
    parts: Mapping[str, "Shape"] = field(default_factory=dict)
    """A group has its fields here, a list its `item`, a map its `key` and `value`, and `either` its alternatives."""


@cache
def shape_of(model: type[BaseModel]) -> Shape:
    schema = model.model_json_schema()
    return _shape(schema, schema.get("$defs", {}))


def without_default(shape: Shape) -> Shape:
    """A box that is not ticked cannot say both "no" and "leave it"."""
    return replace(shape, default=None, kind="yes or no" if shape.kind == "tick" else shape.kind)


def _shape(schema: Schema, definitions: Schema) -> Shape:
    if reference := schema.get("$ref"):
        return _shape(definitions[reference.rpartition("/")[2]], definitions)
    if alternatives := schema.get("anyOf") or schema.get("oneOf"):
        return _one_of([_shape(each, definitions) for each in alternatives if each.get("type") != "null"])
    match schema.get("type"):
        case "boolean":
            return Shape("tick" if schema.get("default") is False else "yes or no")
        case _ if "enum" in schema or "const" in schema:
            return Shape("choice", options=tuple(map(str, schema.get("enum") or [schema["const"]])))
        case "integer" | "number":
            return Shape("number")
        case "object":
            return _object(schema, definitions)
        case "array":
            return _array(schema, definitions)
    if schema.get("pattern") == MONTH:
        return Shape("month")
    return Shape(
        FORMATS.get(schema.get("format", ""), "long text" if schema.get("maxLength", 0) > LONGEST_NAME else "text")
    )


def _object(schema: Schema, definitions: Schema) -> Shape:
    if "properties" not in schema:
        values = next(iter(schema.get("patternProperties", {}).values()), schema.get("additionalProperties"))
        value = _shape(values, definitions) if isinstance(values, Mapping) else Shape("text")
        return Shape("map", parts={"key": Shape("text"), "value": value})
    required = schema.get("required", ())
    parts = {
        name: replace(_shape(part, definitions), required=name in required, default=part.get("default"))
        for name, part in schema["properties"].items()
    }
    return Shape("group", parts=parts)


def _array(schema: Schema, definitions: Schema) -> Shape:
    if members := schema.get("prefixItems"):
        return Shape("tuple", parts={str(place): _shape(each, definitions) for place, each in enumerate(members)})
    item = _shape(schema.get("items", {}), definitions)
    if item.kind == "choice":
        return Shape("ticks", options=item.options)
    if item.parts.keys() == {"name", "digest"}:
        return Shape("files", parts={"item": item})
    return Shape("list", parts={"item": item})


def _one_of(shapes: list[Shape]) -> Shape:
    if len(shapes) == 1 or all(not each.parts for each in shapes):
        # A decimal is a number or its text, and a branch is a number or a name. Either is typed in one box.
        return shapes[0]
    if all(each.kind == "group" for each in shapes):
        return _any_action(shapes)
    return Shape("either", parts={str(place): each for place, each in enumerate(shapes)})


def _any_action(actions: list[Shape]) -> Shape:
    """One group has the fields of them all. Those that are left blank are not sent."""
    names = tuple(option for each in actions for option in each.parts["action"].options)
    parts = {"action": Shape("choice", required=True, options=names)}
    for action in actions:
        for name, part in action.parts.items():
            if name not in ("at", "key"):
                parts.setdefault(name, replace(part, required=False))
    return Shape("group", parts=parts)
