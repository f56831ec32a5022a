"""A participant may be named in any letter case. An exact match wins, and a doubt is refused."""

from functools import cache
from typing import Any, TypeVar, get_args

from domain.core.api import Books, Input, require
from domain.participants.actions import RegisterParticipant
from domain.participants.state import Participants

Given = TypeVar("Given", bound=Input)

# In every action, these fields name a participant, and these map participants to their shares.
PARTY_FIELDS = {"participant", "bidder", "holder", "owner", "seller", "buyer", "expander", "developer"}
PARTY_FIELDS |= {"transmission_owner", "on_behalf_of", "to"}
SHARE_FIELDS = {"shares", "load_shares", "revenue_shares", "funded_by"}


def as_registered(books: Books, name: str) -> str:
    """Give the spelling under which a participant is registered. An unknown name is given back as it is."""
    registered = books[Participants].registered
    if name in registered:
        return name
    alike = [each for each in registered if each.casefold() == name.casefold()]
    require(len(alike) < 2, f"{name!r} could be {' or '.join(map(repr, alike))}; spell it exactly", "unknown_name")
    return alike[0] if alike else name


def with_registered_names(books: Books, given: Given) -> Given:
    """Give an action, or a part of one, with each participant spelt as it is registered."""
    registered, changes = books[Participants].registered, {}
    for field in _fields_with_names(type(given)):
        value = getattr(given, field)
        if type(value) is str and value in registered:
            continue
        respelt = _respelt(books, value)
        if respelt != value:
            changes[field] = respelt
    return given.model_copy(update=changes) if changes else given


def _respelt(books: Books, value: Any) -> Any:
    if isinstance(value, str):
        name = as_registered(books, value)
        if name != value:
            books.notes.append(f"read the participant {value} as {name}")
        return name
    if isinstance(value, dict):
        shares = {_respelt(books, name): share for name, share in value.items()}
        require(len(shares) == len(value), f"one participant is listed twice among {', '.join(value)}", "duplicate")
        return shares
    if isinstance(value, tuple):
        return tuple(with_registered_names(books, part) for part in value)
    return with_registered_names(books, value) if isinstance(value, Input) else value


@cache
def _fields_with_names(kind: type[Input]) -> tuple[str, ...]:
    # Registering is how a name comes to be, so there it is taken as typed.
    if kind is RegisterParticipant:
        return ()
    fields = kind.model_fields
    return tuple(
        name for name in fields if name in PARTY_FIELDS | SHARE_FIELDS or _holds_names(fields[name].annotation)
    )


def _holds_names(annotation: Any) -> bool:
    if isinstance(annotation, type) and issubclass(annotation, Input):
        return any(name in PARTY_FIELDS | SHARE_FIELDS for name in annotation.model_fields)
    return any(map(_holds_names, get_args(annotation)))
