"""Cutting an event into the parts that its type's layout names, and joining the opened ones again.

A value is carried over as its stored bytes, so that no later way of writing numbers can change a part.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from msgspec import UNSET, Raw, Struct, defstruct, json

from ledger.format.events import Circle
from ledger.format.reading import EVENT_TYPES

ANOTHER = "(another participant)"
# Joins a participant to a name that it chose, where another had already taken that name.
OWNER_MARK = "~"
WITH_FIRST_PART = ("at", "edition")
PARTY_FIELDS = ("participant", "counterparty", "seller", "buyer")
SHARED_LISTS = ("movements", "postings")

JsonObject = dict[str, Any]

# Quick tests that spare most events a second reading.
_MARK, _LIST = ord(OWNER_MARK), ord("[")

_read_object = json.Decoder(dict[str, Raw]).decode
_read_objects = json.Decoder(list[dict[str, Raw]]).decode
_read_name = json.Decoder(str).decode


class Stored(Struct, gc=False):
    """What is ever disclosed of a stored line. Its actor, key, nonce and hash never are."""

    position: int
    type: str
    version: int
    at: str
    data: Raw


class Part(Struct, gc=False):
    circle: Circle
    fields: Any
    """It is written as a JSON object."""
    subject: str | None = None
    """The participant whose movements and postings these are, or the bid that an `each_bidder` entry is about."""


class Layout(Struct):
    """A type's layout, arranged for cutting."""

    circles: tuple[Circle, ...]
    cutters: tuple[tuple[Circle, Callable[[bytes], Any]], ...]
    """For each circle, what reads its fields out of an event's data and passes over the others."""
    dotted: tuple[tuple[int, str, frozenset[str]], ...]
    """The index of a part, one of its fields, and what the part keeps of that field."""
    by_bid: tuple[str, ...]


@cache
def layout_of(type: str) -> Layout:
    row = EVENT_TYPES[type].layout if type in EVENT_TYPES else {}
    circles = tuple(circle for circle in row if circle not in ("staff", "each_bidder"))
    cutters, dotted = [], defaultdict(set)
    for index, circle in enumerate(circles):
        names = [name.partition(".") for name in (*row[circle].split(), *(() if index else WITH_FIRST_PART))]
        # In alphabetical order, so that rewriting a layout changes no part.
        fields = [(name, Raw, UNSET) for name in sorted({outer for outer, _, _ in names})]
        cutters.append((circle, json.Decoder(defstruct(circle, fields, gc=False)).decode))
        for outer, _, inner in filter(all, names):
            dotted[index, outer].add(inner)
    picks = tuple((index, outer, frozenset(inner)) for (index, outer), inner in dotted.items())
    return Layout(circles, tuple(cutters), picks, tuple(row.get("each_bidder", "").split()))


def parts_of(event: Stored) -> list[Part]:
    """The layout's parts, then each `each_bidder` entry, and then each participant's movements and postings."""
    layout, data = layout_of(event.type), bytes(event.data)
    parts = [Part(circle, cut(data)) for circle, cut in layout.cutters]
    if parts:
        parts[0].fields.at = event.at
    for index, name, kept in layout.dotted:
        if value := getattr(parts[index].fields, name):
            setattr(parts[index].fields, name, _picked(bytes(value), kept))
    if _MARK in data:
        _remove_owner_marks(parts, _read_object(data))
    for name in layout.by_bid:
        entries = _read_object(_read_object(data).get(name, b"{}"))
        parts += [Part("each_bidder", {name: {bid: value}}, bid) for bid, value in entries.items()]
    if _LIST in data:
        parts += _shares(_read_object(data))
    return parts


def as_chosen(name: str, participant: str) -> str:
    return name.removesuffix(OWNER_MARK + participant)


def _remove_owner_marks(parts: list[Part], data: dict[str, Raw]) -> None:
    """A mark would tell the participant that a rival uses the same name."""
    for part in parts:
        for name in ("bid", "dispute"):
            if getattr(part.fields, name, None) and "participant" in data:
                setattr(part.fields, name, as_chosen(_read_name(data[name]), _read_name(data["participant"])))


def _picked(value: bytes, kept: frozenset[str]) -> JsonObject | list[JsonObject]:
    is_list = value.startswith(b"[")
    objects = _read_objects(value) if is_list else [_read_object(value)]
    picked = [{name: inner for name, inner in each.items() if name in kept} for each in objects]
    return picked if is_list else picked[0]


def _shares(data: dict[str, Raw]) -> list[Part]:
    """A movement is seen by its owner and by its Primary Holder, and neither learns from it who the other is."""
    shares: dict[str, dict[str, list[JsonObject]]] = {}
    for movement in _read_objects(data.get("movements", b"[]")):
        holders = {role: _read_name(movement[role]) for role in ("owner", "primary_holder")}
        for party in dict.fromkeys(holders.values()):
            masked = {role: ANOTHER for role, name in holders.items() if name != party}
            shares.setdefault(party, {}).setdefault("movements", []).append({**movement, **masked})
    for posting in _read_objects(data.get("postings", b"[]")):
        shares.setdefault(_read_name(posting["participant"]), {}).setdefault("postings", []).append(posting)
    return [Part("own", share, party) for party, share in shares.items()]


def joined(opened: Iterable[JsonObject]) -> JsonObject:
    """Parts that were read as plain JSON, as one object. It is a ValueError if two of them give the same field."""
    whole: JsonObject = {}
    for fields in opened:
        if whole.keys().isdisjoint(fields):
            whole.update(fields)
            continue
        for name, value in fields.items():
            whole[name] = _merged(name, whole[name], value) if name in whole else value
    return whole


def _merged(name: str, first: object, second: object) -> object:
    if isinstance(first, dict) and isinstance(second, dict):
        return joined((first, second))
    if isinstance(first, list) and isinstance(second, list):
        if name in SHARED_LISTS:
            return first + second
        return [_merged(name, *pair) for pair in zip(first, second, strict=True)]
    raise ValueError(f"two parts give the field {name}")
