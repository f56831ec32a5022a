"""The actions, described for people and for editors."""

from functools import reduce
from operator import or_
from textwrap import fill
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, Field, TypeAdapter

from domain.core.api import Input, unknown
from domain.registry import action_types
from ledger.inputs.abbreviations import under_headings
from ledger.inputs.networks import NETWORK_FILES

COMMON = "Every action takes at? (by default now, in Eastern time) and key? (makes a repeat do nothing). ? is optional."

# Each subject of the domain has a heading. The everyday work comes first, and the long-term rights after it.
HEADINGS = {
    "participants": "Participants",
    "network": "Networks and points",
    "auctions": "Auctions",
    "notices": "Auctions",
    "holdings": "Holdings and trading",
    "trading": "Holdings and trading",
    "settlement": "Settlement",
    "accounts": "Payments and revenue",
    "disputes": "Disputes, corrections and finality",
    "core": "Deadlines and stale results",
    "controls": "Approvals",
    "capacity": "Long-term rights: capacity reserved before an auction",
    "fixed_price": "Long-term rights: Fixed Price contracts",
    "incremental": "Long-term rights: Incremental contracts, for expanding the network",
}


def any_action() -> Any:
    """The union of every action, told apart by `action`."""
    return Annotated[reduce(or_, action_types().values()), Field(discriminator="action")]


def file_schema() -> dict[str, Any]:
    actions = any_action()
    schema = TypeAdapter(list[actions]).json_schema()  # type: ignore[valid-type]
    for kind in action_types().values():
        schema["$defs"][kind.__name__].setdefault("required", []).append("action")
    network = schema["$defs"]["LoadNetwork"]["properties"]
    for name in NETWORK_FILES:
        network[name] = {"anyOf": [{"type": "string", "description": "A file, relative to this one"}, network[name]]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "tccledger actions",
        **_as_typed(schema),
    }


def _as_typed(schema: Any) -> Any:
    """In YAML an editor sees `round: 1` as a number and `at: 2017-09-05` as a date, and both are right."""
    if isinstance(schema, list):
        return [_as_typed(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    loosened = {key: _as_typed(value) for key, value in schema.items() if (key, value) != ("format", "date-time")}
    return {**loosened, "type": ["string", "number"]} if "maxLength" in loosened else loosened


def describe_actions(only: str | None = None) -> str:
    kinds = action_types()
    if only and only not in kinds:
        raise unknown("action", only, kinds)
    by_heading: dict[str, list[str]] = {heading: [] for heading in HEADINGS.values()}
    for name, kind in kinds.items():
        if only in (None, name):
            texts = " ".join((kind.__doc__ or "").split()), _fields(kind)
            lines = [name, *(fill(text, 100, initial_indent="    ", subsequent_indent="    ") for text in texts)]
            by_heading[HEADINGS[kind.__module__.split(".")[-2]]].append("\n".join(lines))
    sections = {heading: "\n\n".join(actions) for heading, actions in by_heading.items() if actions}
    return f"{COMMON}\n\n{under_headings(sections)}"


def _fields(model: type[BaseModel]) -> str:
    return ", ".join(
        name
        + "?" * (not field.is_required())
        + (" (a file)" if model.__name__ == "LoadNetwork" and name in NETWORK_FILES else _shape(field.annotation))
        for name, field in model.model_fields.items()
        if name not in ("action", "at", "key", "labels")
    )


def _shape(annotation: Any) -> str:
    if get_origin(annotation) is Literal:
        return f" ({' | '.join(map(str, get_args(annotation)))})"
    if isinstance(annotation, type) and issubclass(annotation, Input):
        return f" {{{_fields(annotation)}}}"
    return "".join(map(_shape, get_args(annotation)))
