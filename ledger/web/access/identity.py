"""Who is asking."""

from dataclasses import dataclass
from typing import Literal

from domain.core.errors import Refused

Role = Literal["operator", "auditor", "participant"]


class Unauthenticated(Refused):
    """There is no token, or it is unknown or revoked."""

    default_code = "not_permitted"


class Forbidden(Refused):
    """The request is outside the token's role."""

    default_code = "not_permitted"


class NotFound(Refused):
    """To a participant, what belongs to another looks the same as what does not exist."""

    default_code = "unknown_name"


def permit(condition: object, problem: str) -> None:
    if not condition:
        raise Forbidden(problem)


@dataclass(frozen=True)
class Identity:
    role: Role
    actor: str
    """As recorded on its events."""
    participant: str | None = None
    token_id: str | None = None
