"""What `--db` names. A location may hold a password, so messages never repeat one that is not a path."""

import re

from domain.core.errors import Refused, require
from ledger.store.database import Database, database_errors
from ledger.store.sqlite import open_sqlite

_SCHEME = re.compile(r"\s*([a-z][\w+.-]+)://", re.IGNORECASE)
_MISSHAPEN_ADDRESS = re.compile(r"(^|\s)(host|dbname|password)\s*=|^\W*postgres(ql)?:", re.IGNORECASE)
_FORMS = "a ledger is the path of a file, or an address such as postgresql://USER@HOST/DATABASE"


def open_database(location: str, create: bool) -> Database:
    scheme = _SCHEME.match(location)
    if scheme is None:
        require(location and not _MISSHAPEN_ADDRESS.search(location), _FORMS)
        with database_errors(location):
            return open_sqlite(location, create)
    require(scheme[1].lower().partition("+")[0] in ("postgresql", "postgres"), f"{_FORMS}, not {scheme[1]}://")
    try:
        from ledger.store.postgres import open_postgres
    except ImportError as error:
        raise Refused(f"PostgreSQL needs the extra `postgres`: pip install 'tccledger[postgres]' ({error})") from None
    return open_postgres(location[scheme.end() :].strip(), create)
