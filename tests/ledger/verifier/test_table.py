"""The checks read stored events by tables of their own. These tests hold those tables to the events' definitions."""

from dataclasses import fields as dataclass_fields
from dataclasses import is_dataclass
from datetime import date
from decimal import Decimal
from typing import get_args, get_type_hints

import pytest
from pydantic import BaseModel

from domain.registry import event_types
from ledger.verifier import editions, fields, table
from ledger.verifier.events import Closed, Event

# These are for people to read, and change no result.
NEVER_READ = {"labels", "effect", "files"}
# These name networks in one event and dollars in another, so each check reads them for itself.
TWO_MEANINGS = {"before", "after"}


def stored_fields(kind):
    """Each field's name, type and default, in the event and in its parts. Required fields have the default `...`."""
    if is_dataclass(kind):
        hints = get_type_hints(kind)
        own = [
            (each.name, hints[each.name], each.default if each.default is None else ...)
            for each in dataclass_fields(kind)
        ]
    else:
        kind.model_rebuild()
        own = [
            (name, each.annotation, ... if each.is_required() else each.default)
            for name, each in kind.model_fields.items()
        ]
    for name, annotation, default in (each for each in own if each[0] not in NEVER_READ | TWO_MEANINGS):
        yield name, annotation, default
        for part in leaves(annotation):
            if is_part(part):
                yield from stored_fields(part)


def leaves(annotation):
    arguments = get_args(annotation)
    if getattr(annotation, "__origin__", None) is dict:
        arguments = arguments[1:]
    return [leaf for each in arguments for leaf in leaves(each)] if arguments else [annotation]


def is_part(kind):
    is_model = isinstance(kind, type) and (issubclass(kind, BaseModel) or is_dataclass(kind))
    return is_model and kind.__module__.startswith("domain")


def test_every_type_of_event_is_checked_or_listed_as_an_input():
    judged = {name for name, checks in table.CHECKS.items() if checks} - {"movements", "postings"}
    assert judged | table.INPUTS == set(event_types())


def test_every_type_that_names_an_edition_is_held_to_the_latest():
    named = {name for name, kind in event_types().items() if "edition" in kind.model_fields}
    assert named == set(editions.AMENDED)


def test_every_check_says_what_it_proves():
    checks = {each for row in (*table.CHECKS.values(), table.AT_THE_END) for each in row}
    assert [each.__name__ for each in checks if not each.__doc__] == []


def test_every_field_is_read_as_it_is_stored():
    wrong = set()
    for kind in event_types().values():
        for name, annotation, default in stored_fields(kind):
            types = [each for each in leaves(annotation) if isinstance(each, type)]
            if Decimal in types and not (name in fields.DECIMALS or name.endswith(("_mw", "_percent"))):
                wrong.add(f"{name} should be in DECIMALS")
            if any(issubclass(each, date) for each in types) and name not in fields.DATES:
                wrong.add(f"{name} should be in DATES")
            if any(map(is_part, types)) and name not in fields.PARTS | fields.NAMED_PARTS:
                wrong.add(f"{name} should be in PARTS")
            # A check that reads a field with no listed default fails loudly, so only a wrong default could mislead.
            # A worksheet's years have a default of 1, which the check of that worksheet supplies.
            if default is not ... and name != "years" and (fields.DEFAULTS.get(name, default) or 0) != (default or 0):
                wrong.add(f"{name} should be in DEFAULTS, as {default!r}")
    assert sorted(wrong) == []


def test_a_closed_field_is_never_read_as_its_default():
    body = {"position": 1, "type": "TccAwarded", "data": {"mw": "5", "postings": [{"amount": "1"}]}}
    event = Event(body, closed=["at", "recorded_at", "tcc", "postings.causes"])
    assert (event.mw, event.hours, event.postings[0].amount) == (5, "all", 1)
    for read in (lambda: event.at, lambda: event.tcc, lambda: event.postings[0].causes):
        with pytest.raises(Closed):
            read()
