"""Tables that are kept beside the ledger in its database, and are no part of its history."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Executable, Table, inspect
from sqlalchemy.exc import DBAPIError

from ledger.store.database import Database, database_errors


class SideTable:
    def __init__(self, database: Database, table: Table) -> None:
        self._database, self._exists = database, True
        with database_errors(database.name):
            try:
                table.create(database.engine, checkfirst=True)
            except DBAPIError:
                # Another process may have created it in the same moment.
                self._exists = inspect(database.engine).has_table(table.name)
                if not (self._exists or database.read_only):
                    raise
            if self._exists:
                self._add_new_columns(table)

    def _add_new_columns(self, table: Table) -> None:
        """A later release may add columns of text. A read-only role does without them."""

        def missing() -> list[str]:
            found = {column["name"] for column in inspect(self._database.engine).get_columns(table.name)}
            return [column.name for column in table.columns if column.name not in found]

        for name in missing():
            try:
                with self._database.engine.begin() as connection:
                    connection.exec_driver_sql(f"ALTER TABLE {table.name} ADD COLUMN {name} TEXT")
            except DBAPIError:
                if name in missing() and not self._database.read_only:
                    raise

    def run(self, statement: Executable, **values: object) -> Sequence[Any]:
        """A table that a read-only role could not create has no rows."""
        if not self._exists:
            return ()
        with database_errors(self._database.name), self._database.engine.begin() as connection:
            result = connection.execute(statement, values)
            return result.all() if result.returns_rows else ()
