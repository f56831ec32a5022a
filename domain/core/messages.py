"""Refusals, notes and explanations that keep apart the pieces which not every reader may see."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NoReturn, Self


@dataclass(frozen=True)
class Piece:
    """A piece is text that only some may read. Unless its class says who they are, it is for staff alone."""

    text: str

    def __str__(self) -> NoReturn:
        raise TypeError("inside other text this would lose its audience; use a Message, or a new Remark")


class Party(Piece):
    """A participant's name is shown to staff, to that participant, and to a reader who gave the name itself."""


class Message(str):
    """As a string, a message is what staff read. Any other reader's wording is made from its pieces."""

    pieces: tuple[str | Piece, ...]

    def __new__(cls, *pieces: str | Piece) -> Self:
        message = super().__new__(cls, "".join(each.text if isinstance(each, Piece) else each for each in pieces))
        message.pieces = pieces
        return message


def listed(separator: str, messages: Iterable[str]) -> Message:
    """Join messages as `str.join` would, but keep their pieces."""
    return Message(*[piece for each in messages for piece in (separator, each)][1:])
