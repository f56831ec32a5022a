"""A ledger for programs and notebooks: open it, apply actions, and read reports."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from decimal import localcontext
from os import PathLike, fspath
from pathlib import Path
from typing import Self

from domain.core.errors import Refused
from domain.core.money import EXACT
from domain.core.values import moment
from ledger.application import Application, local_actor
from ledger.files.actions import given_actions, read_actions
from ledger.files.imports import ImportOptions, read_import
from ledger.files.source import Source
from ledger.write.batch import Batch
from ledger.write.validation import parse
from projections.reporting import Cell, Query

__all__ = ["Ledger", "Refused"]


class Ledger:
    """A ledger in a SQLite file or at a postgresql:// address. A write that raises `Refused` records nothing."""

    def __init__(self, location: str | PathLike[str], *, create: bool = False, actor: str | None = None) -> None:
        self._application, self._actor = Application(fspath(location), create), actor or local_actor()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._application.close()

    @property
    def position(self) -> int:
        """The position of the last event."""
        with self._application.view() as view:
            return view.history.position

    def apply(self, actions: Iterable[Mapping[str, object]] | str | PathLike[str], *, again: bool = False) -> list[str]:
        """Record mappings, or a file of them, all or nothing. Returns any notes, such as which bids were rejected."""
        if isinstance(actions, str | PathLike):
            return self._write([read_actions(Path(actions))], again)
        return self._write([given_actions(actions, Path())], again)

    def import_files(
        self, kind: str, *files: str | PathLike[str], again: bool = False, replace: bool = False, **options: str
    ) -> list[str]:
        """As `tccledger import`, with its options as keywords."""
        at = options.pop("at", None)
        chosen = ImportOptions(replace=replace, **options)  # type: ignore[arg-type]
        sources = read_import(kind, [Path(file) for file in files], chosen)
        return self._write(sources, again, at)

    def report(
        self, name: str, *, as_of: int | str | datetime | None = None, **filters: object
    ) -> list[dict[str, Cell]]:
        """As `tccledger report`; --from and --to are `first` and `last`. Numbers are Decimals, and days are dates."""
        with localcontext(EXACT):
            return list(self._application.report(name, parse(Query, filters), as_of))

    def _write(self, sources: list[Source], again: bool, at: str | None = None) -> list[str]:
        try:
            when = moment(at) if at else None
        except ValueError as error:
            raise Refused(f"at is {at!r}: {error}") from None
        return list(self._application.write(Batch.of(sources, self._actor, when, again)).notes)
