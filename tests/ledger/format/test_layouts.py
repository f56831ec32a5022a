"""Somebody has decided who sees each field of each type of event."""

from collections import Counter
from typing import get_args

import pytest

from domain.registry import event_types
from ledger.format.events import Circle
from ledger.format.parts import SHARED_LISTS
from ledger.format.reading import EVENT_TYPES

WHERE = "in its class in ledger/format/events, where core.py says whom each circle is for"
LAYOUTS = {name: kind.layout for name, kind in EVENT_TYPES.items() if hasattr(kind, "layout")}
UNLISTED = *SHARED_LISTS, "edition"
# The fields by which a layout knows who is in a circle.
NEEDED = {
    "own": {"participant", "counterparty", "seller", "buyer"},
    "buyer": {"buyer", "counterparty"},
    "after_close": {"auction"},
}


def fields_of(model):
    model.model_rebuild()
    return {name: field.annotation for name, field in model.model_fields.items() if name not in UNLISTED}


def model_in(annotation):
    return (
        annotation
        if hasattr(annotation, "model_fields")
        else next(filter(None, map(model_in, get_args(annotation))), None)
    )


@pytest.mark.parametrize("name", event_types())
def test_every_field_is_in_exactly_one_circle(name):
    fields = fields_of(event_types()[name])
    assert name in LAYOUTS, f'Add layout = {{"own": "...", "staff": "..."}} {WHERE}. Its fields: {" ".join(fields)}'
    listed = Counter(" ".join(LAYOUTS[name].values()).split())
    opened_up = {each.partition(".")[0] for each in listed if "." in each} & fields.keys()
    due = {f"{outer}.{inner}" for outer in opened_up for inner in fields_of(model_in(fields[outer]))}
    due |= fields.keys() - opened_up
    missing = " ".join(sorted(due - listed.keys()))
    assert not missing, f'Add "{missing}" to one of the parts that {name} has, or to its "staff", {WHERE}'
    assert set(listed) == due, f"The layout of {name} lists fields that it does not have"
    assert max(listed.values(), default=1) == 1, f"The layout of {name} lists a field twice"


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_is_of_a_type_that_has_what_its_circles_need(name):
    fields = fields_of(event_types()[name]).keys()
    assert set(LAYOUTS[name]) <= set(get_args(Circle))
    assert "at" not in fields, "A part keeps the event's time under this name"
    for circle in LAYOUTS[name].keys() & NEEDED.keys():
        assert fields & NEEDED[circle], f'"{circle}" needs one of the fields {sorted(NEEDED[circle])}'
