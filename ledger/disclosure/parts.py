"""Cutting an event into the parts that the policy names, and joining the opened ones again.

A value is carried over as its stored bytes, so that no later way of writing numbers can change a part.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from msgspec import Raw, Struct, json

from ledger.disclosure.policy import POLICY, Circle

ANOTHER = "(another participant)"
# Joins a participant to a name that it chose, where another had already taken that name.
OWNER_MARK = "~"
PARTY_FIELDS = ("participant", "counterparty", "seller", "buyer")
SHARED_LISTS = ("movements", "postings")

Fields = dict[str, Any]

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
    fields: Fields
    subject: str | None = None
    """The participant whose movements and postings these are, or the bid that an `each_bidder` entry is about."""


class Layout(Struct):
    """A row of the policy, arranged for cutting. Parts are given by their index."""

    circles: tuple[Circle, ...]
    whole: dict[str, int]
    dotted: dict[str, dict[str, int]]
    by_bid: tuple[str, ...]


@cache
def layout_of(type: str) -> Layout:
    row = POLICY.get(type, {})
    circles = tuple(circle for circle in row if circle not in ("staff", "each_bidder"))
    layout = Layout(circles, {"edition": 0} if circles else {}, {}, tuple(row.get("each_bidder", "").split()))
    for index, circle in enumerate(circles):
        for name in row[circle].split():
            outer, _, inner = name.partition(".")
            if inner:
                layout.dotted.setdefault(outer, {})[inner] = index
            else:
                layout.whole[name] = index
    return layout


def parts_of(event: Stored) -> list[Part]:
    """The row's parts, then each `each_bidder` entry, and then each participant's movements and postings."""
    layout, data = layout_of(event.type), _read_object(event.data)
    parts = [Part(circle, {}) for circle in layout.circles]
    if parts:
        parts[0].fields["at"] = event.at
    whole = layout.whole
    for name, value in data.items():
        if name in whole:
            parts[whole[name]].fields[name] = value
        elif name in layout.dotted:
            for index, picked in _picked(value, layout.dotted[name]):
                parts[index].fields[name] = picked
    for name in ("bid", "dispute"):
        if name in data and name in whole and b"~" in bytes(data[name]):
            # The mark would tell the participant that a rival uses this name.
            parts[whole[name]].fields[name] = as_chosen(_read_name(data[name]), _read_name(data["participant"]))
    for name in layout.by_bid:
        entries = _read_object(data.get(name, b"{}"))
        parts += [Part("each_bidder", {name: {bid: value}}, bid) for bid, value in entries.items()]
    if "movements" in data or "postings" in data:
        parts += _shares(data)
    return parts


def as_chosen(name: str, participant: str) -> str:
    return name.removesuffix(OWNER_MARK + participant)


def _picked(value: Raw, indexes: dict[str, int]) -> Iterator[tuple[int, Fields | list[Fields]]]:
    is_list = bytes(value).startswith(b"[")
    objects = _read_objects(value) if is_list else [_read_object(value)]
    for index in set(indexes.values()):
        picked = [{name: inner for name, inner in each.items() if indexes.get(name) == index} for each in objects]
        yield index, picked if is_list else picked[0]


def _shares(data: dict[str, Raw]) -> list[Part]:
    """A movement is seen by its owner and by its Primary Holder, and neither learns from it who the other is."""
    shares: dict[str, dict[str, list[Fields]]] = {}
    for movement in _read_objects(data.get("movements", b"[]")):
        holders = {role: _read_name(movement[role]) for role in ("owner", "primary_holder")}
        for party in dict.fromkeys(holders.values()):
            masked = {role: ANOTHER for role, name in holders.items() if name != party}
            shares.setdefault(party, {}).setdefault("movements", []).append({**movement, **masked})
    for posting in _read_objects(data.get("postings", b"[]")):
        shares.setdefault(_read_name(posting["participant"]), {}).setdefault("postings", []).append(posting)
    return [Part("own", share, party) for party, share in shares.items()]


def joined(opened: Iterable[Fields]) -> Fields:
    """Parts that were read as plain JSON, as one object. It is a ValueError if two of them give the same field."""
    whole: Fields = {}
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
