"""The console's sessions. A cookie holds a session's own secret, and never the token that began it."""

import secrets
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Column, MetaData, Table, Text, delete, insert, select, update

from ledger.store.database import Database
from ledger.store.side_tables import SideTable
from ledger.web import tokens
from ledger.web.access.identity import Identity, Unauthenticated
from ledger.web.tokens import Tokens, digest_of

IDLE_MINUTES = 30
# Noting every request would make each page wait for the database's writer.
NOTED_EVERY = timedelta(seconds=20)

SESSIONS = Table(
    "service_sessions",
    MetaData(),
    Column("digest", Text, primary_key=True),
    Column("begun_with", Text),
    Column("last_used", Text),
)


class Resumed(NamedTuple):
    identity: Identity
    is_due_a_note: bool


class Sessions:
    """A session ends on sign-out, when it has been idle, and with the token or the link that began it."""

    def __init__(self, database: Database, tokens: Tokens, idle_minutes: int = IDLE_MINUTES) -> None:
        self._table = SideTable(database, SESSIONS)
        self._tokens = tokens
        self._idle_minutes = idle_minutes
        self._links: dict[str, Identity] = {}

    def new_link(self, user: str) -> str:
        """Give a secret that signs in as an operator, for as long as this process runs."""
        secret = secrets.token_urlsafe(24)
        self._links[digest_of(secret)] = Identity("operator", f"{user} (console)")
        return secret

    def begin_with_link(self, link: str) -> str:
        if digest_of(link) not in self._links:
            raise Unauthenticated("the link is not from this run of the server")
        return self._begin(link)

    def begin_with_token(self, token: str) -> str:
        self._tokens.identify(token)
        return self._begin(token)

    def resume(self, secret: str) -> Resumed:
        for row in self._table.run(select(SESSIONS).where(SESSIONS.c.digest == digest_of(secret))):
            idle = tokens.now() - datetime.fromisoformat(row.last_used)
            if idle > timedelta(minutes=self._idle_minutes):
                raise Unauthenticated(f"you were signed out after {self._idle_minutes} idle minutes")
            identity = self._links.get(row.begun_with) or self._tokens.holder_of(row.begun_with)
            return Resumed(identity, idle > NOTED_EVERY)
        raise Unauthenticated("your session has ended")

    def note_use(self, secret: str) -> None:
        session = update(SESSIONS).where(SESSIONS.c.digest == digest_of(secret))
        self._table.run(session.values(last_used=tokens.now().isoformat()))

    def end(self, secret: str) -> None:
        self._table.run(delete(SESSIONS).where(SESSIONS.c.digest == digest_of(secret)))

    def _begin(self, token_or_link: str) -> str:
        long_idle = tokens.now() - timedelta(days=1, minutes=self._idle_minutes)
        self._table.run(delete(SESSIONS).where(SESSIONS.c.last_used < long_idle.isoformat()))
        secret = secrets.token_urlsafe(32)
        digests = {"digest": digest_of(secret), "begun_with": digest_of(token_or_link)}
        self._table.run(insert(SESSIONS).values(**digests, last_used=tokens.now().isoformat()))
        return secret
