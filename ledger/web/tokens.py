"""API tokens. They are no part of history, so `rebuild` and `export` leave their table alone."""

import secrets
from datetime import UTC, datetime
from hashlib import sha256

from sqlalchemy import Column, MetaData, Table, Text, bindparam, insert, select, update

from domain.core.errors import require
from ledger.store.database import Database
from ledger.store.side_tables import SideTable
from ledger.web.access.identity import Identity, Role, Unauthenticated

COLUMNS = ("id", "role", "participant", "name", "created", "revoked")
TOKENS = Table(
    "service_tokens", MetaData(), Column("digest", Text, primary_key=True), *(Column(name, Text) for name in COLUMNS)
)
IN_FORCE = select(TOKENS).where(TOKENS.c.digest == bindparam("digest"), TOKENS.c.revoked.is_(None))


def digest_of(token: str) -> str:
    # A token is 256 random bits, so a slow hash would add nothing.
    return sha256(token.encode(errors="replace")).hexdigest()


def _now() -> str:
    return datetime.now(UTC).isoformat()


class Tokens:
    def __init__(self, database: Database) -> None:
        self._table = SideTable(database, TOKENS)

    def create(self, role: Role, participant: str | None = None, name: str | None = None) -> tuple[str, str]:
        """The token's id, and the token, which is never stored."""
        token, id = f"tcc_{secrets.token_urlsafe(32)}", secrets.token_hex(4)
        row = {"id": id, "role": role, "participant": participant, "name": name, "created": _now()}
        self._table.run(insert(TOKENS).values(digest=digest_of(token), **row))
        return id, token

    def identify(self, token: str) -> Identity:
        for row in self._table.run(IN_FORCE, digest=digest_of(token)):
            holder, label = ", ".join(filter(None, (row.participant, row.name))), f"{row.role} token {row.id}"
            return Identity(row.role, f"{holder} ({label})" if holder else label, row.participant, row.id)
        raise Unauthenticated("the token is unknown or revoked")

    def revoke(self, id: str) -> None:
        require(self._table.run(select(TOKENS).where(TOKENS.c.id == id)), f"there is no token with the id {id!r}")
        self._table.run(update(TOKENS).where(TOKENS.c.id == id, TOKENS.c.revoked.is_(None)).values(revoked=_now()))

    def listed(self) -> list[tuple[object, ...]]:
        """In the order of `COLUMNS`."""
        rows = self._table.run(select(*(TOKENS.c[name] for name in COLUMNS)).order_by(TOKENS.c.created))
        return [
            (*row[:-2], *(time and datetime.fromisoformat(time).replace(microsecond=0) for time in row[-2:]))
            for row in rows
        ]
