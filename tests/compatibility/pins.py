"""What later releases must keep, as files of one fact a line. A file may gain lines, and never lose one."""

import dataclasses
import inspect
import re
from collections.abc import Callable, Iterator
from enum import Enum
from typing import Annotated, Literal, NamedTuple, get_args, get_origin, get_type_hints

import typer
from pydantic import BaseModel
from pydantic_core import to_json

import tccledger
from domain.core.actions import Action
from domain.core.events import Entry
from domain.registry import RULES, action_types, event_types
from ledger.cli.main import app
from ledger.inputs.options import ImportOptions
from ledger.web.app import API_ROUTERS
from projections.registry import reports
from projections.reporting import flag
from tests.compatibility.fixtures import HERE

REQUIRED = inspect.Parameter.empty


class Fact(NamedTuple):
    text: str
    required_by: str | None = None
    """The fact of the thing that cannot do without this field, which therefore cannot be added to it later."""


class Pins(NamedTuple):
    file: str
    facts: Callable[[], Iterator[Fact]]

    def today(self):
        return {fact.text for fact in self.facts()}

    def pinned(self):
        return set((HERE / self.file).read_text(encoding="utf-8").splitlines())

    def write(self, lines):
        (HERE / self.file).write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")


def broken(pinned, facts):
    facts = list(facts)
    lost = pinned - {fact.text for fact in facts}
    demanded = {fact.text for fact in facts if fact.required_by in pinned} - pinned
    return [
        *(f"no longer so: {text}" for text in sorted(lost)),
        *(f"newly required: {text}" for text in sorted(demanded)),
    ]


def _fields(kind):
    """The type and the default of each field of a model, a dataclass or a named tuple."""
    if issubclass(kind, BaseModel):
        kind.model_rebuild()
        return {
            field.alias or name: (
                field.annotation,
                REQUIRED if field.is_required() else field.get_default(call_default_factory=True),
            )
            for name, field in kind.model_fields.items()
        }
    if dataclasses.is_dataclass(kind):
        defaults = {each.name: _dataclass_default(each) for each in dataclasses.fields(kind)}
    else:
        defaults = {
            name: getattr(kind, "_field_defaults", {}).get(name, REQUIRED) for name in getattr(kind, "_fields", ())
        }
    hints = get_type_hints(kind) if defaults else {}
    return {name: (hints[name], default) for name, default in defaults.items()}


def _dataclass_default(field):
    if field.default_factory is not dataclasses.MISSING:
        return field.default_factory()
    return REQUIRED if field.default is dataclasses.MISSING else field.default


def _parameter(owner, path, default):
    yield Fact(path, owner if default is REQUIRED else None)
    if default is not REQUIRED:
        yield Fact(f"{path} defaults to {to_json(default).decode()}")


def shape(path, kind, shared=BaseModel):
    """Nested values go by their path, as the names of their classes are not stored. `shared` is pinned only once."""
    yield Fact(path)
    common = _fields(shared) if shared is not BaseModel and issubclass(kind, shared) else {}
    for index, (name, (annotation, default)) in enumerate(_fields(kind).items()):
        if common.get(name) != (annotation, default):
            yield from _parameter(path, f"{path}.{name}", default)
            yield from _contents(f"{path}.{name}", annotation)
        if issubclass(kind, tuple):
            yield Fact(f"{path}.{name} is item {index}")


def _contents(path, annotation):
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from (Fact(f"{path} may be {to_json(each).decode()}") for each in arguments)
    elif origin:
        for each in arguments[:1] if origin is Annotated else arguments:
            yield from _contents(path, each)
    elif isinstance(annotation, type):
        if issubclass(annotation, Enum):
            yield from _contents(path, Literal[tuple(each.value for each in annotation)])
        elif issubclass(annotation, Action):
            yield Fact(f"{path} may be the action {annotation.model_fields['action'].default}")
        elif _fields(annotation):
            yield from shape(path, annotation)


def _events():
    yield from shape("Entry", Entry)
    yield from _contents("Entry.postings.kind", Literal[RULES.charge_kinds])
    for name, kind in event_types().items():
        yield from shape(name, kind, shared=Entry)
        if issubclass(kind, Entry):
            yield Fact(f"{name} is an Entry")


def _actions():
    yield from shape("action", Action)
    for name, kind in action_types().items():
        # An action's own name is pinned as a whole, and a row's `place` is only for the messages of file readers.
        yield from (
            fact for fact in shape(f"action {name}", kind, Action) if not re.search(r"\.(action|place)\b", fact.text)
        )


def _reports():
    for name, report in reports().items():
        yield from (Fact(f"report {name} has the column {column}") for column in report.columns)
        yield from (Fact(f"report {name} takes {flag(option)}") for option in report.options())


def _command(path, command):
    yield Fact(path)
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        names = [f"argument {arguments.index(each) + 1}"] if each in arguments else [*each.opts, *each.secondary_opts]
        for name in names:
            yield Fact(f"{path} {name}", path if each.required else None)
            yield from _contents(f"{path} {name}", get_type_hints(command.callback)[each.name])
            if each.envvar:
                yield Fact(f"{path} {name} reads ${each.envvar}")
    for name, each in getattr(command, "commands", {}).items():
        yield from _command(f"{path} {name}", each)


def _routes():
    for route in (route for router in API_ROUTERS for route in router.routes):
        for method in route.methods:
            yield Fact(f"route {method} {route.path}")
            for each in (route.openapi_extra or {}).get("parameters", ()):
                yield Fact(f"route {method} {route.path} takes {each['name']}")
            yield from _contents(f"route {method} {route.path} answer", route.response_model)


def _python():
    yield from (Fact(f"python {name}") for name in tccledger.__all__)
    yield from (Fact(f"python Refused.{name}") for name in vars(tccledger.Refused("a cause")) if name[0] != "_")
    yield from shape("python Ledger.import_files options", ImportOptions)
    for name, member in vars(tccledger.Ledger).items():
        if not name.startswith("_") or name in ("__init__", "__enter__", "__exit__"):
            yield Fact(path := f"python Ledger.{name}")
            if inspect.isfunction(member) and name != "__exit__":
                yield from _signature(path, member)


def _signature(path, function):
    for index, each in enumerate(list(inspect.signature(function).parameters.values())[1:], 1):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield Fact(f"{path} takes {each.kind.description} arguments")
        else:
            yield from _parameter(path, f"{path}({each.name})", each.default)
            if each.kind is not each.KEYWORD_ONLY:
                yield Fact(f"{path}({each.name}) is argument {index}")


def _public():
    for facts in (_actions(), _reports(), _command("tccledger", typer.main.get_command(app)), _routes(), _python()):
        yield from facts


EVENTS, PUBLIC = PINS = Pins("events.txt", _events), Pins("public.txt", _public)
