"""API tokens. They are no part of history, so `rebuild` and `export` leave their table alone."""

import secrets
from datetime import UTC, datetime, timedelta
from hashlib import sha256

from sqlalchemy import Column, MetaData, Table, Text, bindparam, insert, literal_column, select, update

from domain.core.errors import require
from ledger.store.database import Database
from ledger.store.side_tables import SideTable
from ledger.web.access.identity import Identity, Role, Unauthenticated

STORED = ("id", "role", "participant", "name", "created", "revoked", "expires", "created_by")
TIMES = ("created", "revoked", "expires")
COLUMNS = (*STORED, "status")
MOST_DAYS = 36_500
TOKENS = Table(
    "service_tokens", MetaData(), Column("digest", Text, primary_key=True), *(Column(name, Text) for name in STORED)
)
# An older table lacks the last columns, and a read-only role cannot add them.
EVERY_TOKEN = select(literal_column("*", Text)).select_from(TOKENS)
NOT_REVOKED = EVERY_TOKEN.where(TOKENS.c.digest == bindparam("digest"), TOKENS.c.revoked.is_(None))


def digest_of(token: str) -> str:
    # A token is 256 random bits, so a slow hash would add nothing.
    return sha256(token.encode(errors="replace")).hexdigest()


def now() -> datetime:
    return datetime.now(UTC)


def _has_passed(time: str | None) -> bool:
    return time is not None and datetime.fromisoformat(time) <= now()


class Tokens:
    def __init__(self, database: Database) -> None:
        self._table = SideTable(database, TOKENS)

    def create(
        self,
        role: Role,
        participant: str | None = None,
        name: str | None = None,
        days: int | None = None,
        created_by: str | None = None,
    ) -> tuple[str, str]:
        """Give the token's id, and the token, which is never stored. Without `days` it never expires."""
        token = f"tcc_{secrets.token_urlsafe(32)}"
        id = secrets.token_hex(4)
        holder = {"id": id, "role": role, "participant": participant, "name": name, "created_by": created_by}
        expires = None if days is None else (now() + timedelta(days=days)).isoformat()
        times = {"created": now().isoformat(), "expires": expires}
        self._table.run(insert(TOKENS).values(digest=digest_of(token), **holder, **times))
        return id, token

    def identify(self, token: str) -> Identity:
        return self.holder_of(digest_of(token))

    def holder_of(self, digest: str) -> Identity:
        for row in self._table.run(NOT_REVOKED, digest=digest):
            if _has_passed(getattr(row, "expires", None)):
                raise Unauthenticated("the token has expired; ask an operator for a new one")
            holder = ", ".join(filter(None, (row.participant, row.name)))
            label = f"{row.role} token {row.id}"
            return Identity(row.role, f"{holder} ({label})" if holder else label, row.participant, row.id)
        raise Unauthenticated("the token is unknown or revoked")

    def revoke(self, id: str) -> None:
        require(self._table.run(EVERY_TOKEN.where(TOKENS.c.id == id)), f"there is no token with the id {id!r}")
        in_force = update(TOKENS).where(TOKENS.c.id == id, TOKENS.c.revoked.is_(None))
        self._table.run(in_force.values(revoked=now().isoformat()))

    def listed(self) -> list[tuple[object, ...]]:
        """Give every token, in the order of `COLUMNS`."""
        rows = []
        for row in self._table.run(EVERY_TOKEN.order_by(TOKENS.c.created)):
            cells = {name: getattr(row, name, None) for name in STORED}
            status = "revoked" if cells["revoked"] else "expired" if _has_passed(cells["expires"]) else "active"
            for name in TIMES:
                if time := cells[name]:
                    cells[name] = datetime.fromisoformat(time).replace(microsecond=0)
            rows.append((*cells.values(), status))
        return rows
