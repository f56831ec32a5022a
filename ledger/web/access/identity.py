"""Who is asking."""

from dataclasses import dataclass
from typing import Literal

from domain.core.errors import Refused

Role = Literal["operator", "auditor", "participant"]


class Unauthenticated(Refused):
    """There is no token, or it is unknown or revoked."""


class Forbidden(Refused):
    """The request is outside the token's role."""


class NotFound(Refused):
    """To a participant, what belongs to another looks the same as what does not exist."""


def permit(condition: object, problem: str) -> None:
    if not condition:
        raise Forbidden(problem)


@dataclass(frozen=True)
class Identity:
    role: Role
    actor: str
    """As recorded on its events."""
    participant: str | None = None
