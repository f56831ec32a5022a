"""Stored fields and public names may be added to, and never taken away or changed."""

from dataclasses import dataclass
from typing import Literal

import pytest
from pydantic import BaseModel, create_model

from tests.compatibility.pins import EVENTS, PINS, broken, shape


@pytest.mark.parametrize("pins", PINS, ids=lambda each: each.file)
def test_whatever_is_pinned_still_holds(pins):
    assert broken(pins.pinned(), pins.facts()) == [], (
        "Ledgers and programs rely on these: see tests/compatibility/README.md"
    )


def test_every_stored_field_is_pinned():
    assert sorted(EVENTS.today() - EVENTS.pinned()) == [], "Pin them with: python -m tests.compatibility.record"


@dataclass
class Part:
    mw: int = 0


@dataclass
class ChangedPart:
    mw: int = 1


def sale(**changes):
    fields = {"side": (Literal["buy", "sell"], "buy"), "parts": (tuple[Part, ...], ...), **changes}
    model = create_model("Sale", __base__=BaseModel, **{name: field for name, field in fields.items() if field})
    return shape("Sale", model)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"side": None}, "no longer so: Sale.side"),
        ({"side": (Literal["buy", "sell"], "sell")}, 'no longer so: Sale.side defaults to "buy"'),
        ({"side": (Literal["buy", "sell"], ...)}, 'no longer so: Sale.side defaults to "buy"'),
        ({"side": (Literal["buy"], "buy")}, 'no longer so: Sale.side may be "sell"'),
        ({"parts": (tuple[ChangedPart, ...], ...)}, "no longer so: Sale.parts.mw defaults to 0"),
        ({"buyer": (str, ...)}, "newly required: Sale.buyer"),
    ],
)
def test_a_change_that_would_break_a_reader_is_found(changes, fault):
    assert fault in broken({fact.text for fact in sale()}, sale(**changes))


def test_growth_is_no_fault():
    grown = sale(side=(Literal["buy", "sell", "swap"], "buy"), parts=(tuple[Part, ...], ()), buyer=(str, ""))
    assert broken({fact.text for fact in sale()}, grown) == []
