"""Reading a request's parameters and body, strictly and within bounds."""

from collections.abc import Iterable

from fastapi import Request
from starlette.types import Message

from domain.core.errors import Refused, require

# The command line's spellings.
SYNONYMS = {"from": "first", "to": "last", "as-of": "as_of"}


class TooLarge(Refused):
    pass


def parameters(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """One that is repeated is refused, because dropping either would make a total look like another."""
    found: dict[str, str] = {}
    for spelling, value in pairs:
        name = SYNONYMS.get(spelling, spelling)
        require(name not in found, f"the parameter {spelling!r} is given twice")
        found[name] = value
    return found


def bounded(request: Request, most_bytes: int) -> Request:
    """The same request, whose body is refused as soon as it is known to be too large."""
    refusal, received = TooLarge(f"the request is over this server's limit of {most_bytes:,} bytes"), 0
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise refusal

    async def receive() -> Message:
        nonlocal received
        message = await request.receive()
        received += len(message.get("body", b""))
        if received > most_bytes:
            raise refusal
        return message

    return Request(request.scope, receive)
