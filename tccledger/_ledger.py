"""A ledger for programs and notebooks."""

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from decimal import localcontext
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from domain.core.errors import Refused, require
from domain.core.money import EXACT
from domain.core.values import moment
from ledger.application import Application, local_actor
from ledger.audit.explain import Explanation, explain
from ledger.audit.reconcile import reconcile
from ledger.inputs.actions import given_actions, read_actions
from ledger.inputs.imports import ImportOptions, read_import
from ledger.inputs.invoices import read_invoice
from ledger.inputs.source import Source
from ledger.inputs.uploads import Upload
from ledger.write.batch import Batch
from ledger.write.validation import parse
from projections.reporting import Cell, Query, Table
from tccledger._frames import as_frame, as_upload, is_frame, plain_value, records_of

if TYPE_CHECKING:
    from pandas import DataFrame

    from ledger.verifier.verification import Verification

__all__ = ["Ledger", "Refused"]

File: TypeAlias = "str | PathLike[str] | DataFrame"
Actions: TypeAlias = "Iterable[Mapping[str, object]] | File"
AsOf = int | str | datetime | None
Rows = list[dict[str, Cell]]


class Ledger:
    """This is a ledger in a SQLite file or at a postgresql:// address. A refused write records nothing."""

    def __init__(self, location: str | PathLike[str], *, create: bool = False, actor: str | None = None) -> None:
        self._application = Application(fspath(location), create)
        self._actor = actor or local_actor()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._application.close()

    @property
    def position(self) -> int:
        """This is the position of the last event."""
        with self._application.view() as view:
            return view.history.position

    def apply(self, actions: Actions, *, again: bool = False) -> list[str]:
        """Record mappings, or a file or a DataFrame of them, all or nothing. Gives notes, such as of rejected bids."""
        return self._write([_source(actions)], again)

    def import_files(
        self, kind: str, *files: File, again: bool = False, replace: bool = False, **options: object
    ) -> list[str]:
        """Do what `tccledger import` does, with its options as keywords. A DataFrame serves as a file."""
        at = plain_value(options.pop("at", None))
        sources = read_import(kind, list(map(_table, files)), _import_options(options, replace))
        return self._write(sources, again, at)

    def report(self, name: str, *, as_of: AsOf = None, **filters: object) -> Rows:
        """Give a report's rows, with Decimals and dates. The options --from and --to are `first` and `last`."""
        return list(self._report(name, as_of, filters))

    def frame(self, name: str, *, as_of: AsOf = None, **filters: object) -> "DataFrame":
        """Give a report as a pandas DataFrame, with floats for its amounts."""
        return as_frame(self._report(name, as_of, filters))

    def what_if(self, actions: Actions, *, mw: bool = False) -> Rows:
        """Give the changes that the actions would bring, in dollars and with `mw` in MW too. Nothing is recorded."""
        table, _ = self._application.what_if(Batch.of([_source(actions)], self._actor), mw)
        return list(table)

    def reconcile(
        self,
        invoice: File,
        *,
        participant: str | None = None,
        month: object = None,
        as_of: AsOf = None,
        **options: object,
    ) -> Rows:
        """Give the rows in which an invoice and the ledger differ. Whatever was not compared is a warning."""
        scope = parse(Query, plain_value({"participant": participant, "month": month}))
        notes: list[str] = []
        lines = read_invoice(_table(invoice), _import_options(options), notes.append, scope.participant, scope.month)
        with self._application.view(plain_value(as_of)) as view:
            result = reconcile(view, lines, scope.participant, scope.month)
        for note in (*notes, *result.notes):
            warnings.warn(note, stacklevel=2)
        return list(result.differences)

    def explain(
        self,
        line: int | None = None,
        *,
        bid: str | None = None,
        auction: str | None = None,
        round: str | None = None,
        tcc: str | None = None,
        event: int | None = None,
        as_of: AsOf = None,
    ) -> Explanation:
        """Say why a line of `charges` is what it is, why a bid won or lost, or who has held a TCC."""
        require([line, bid, tcc, event].count(None) == 3, "give one of line, bid, tcc and event")
        with self._application.view(plain_value(as_of)) as view:
            return explain(view, plain_value(line), bid, auction, round and str(round), tcc, plain_value(event))

    def verify(self, checkpoint: str | None = None) -> "Verification":
        """Check the chain, and every decision against the tariff. The result's `ok` is false if there is a fault."""
        from ledger.audit.verify import verify

        return verify(self._application, checkpoint)

    def events(self, after: int = 0) -> Iterator[dict[str, Any]]:
        """Give the events that follow a position as an export has them, each with its `hash` beside its fields."""
        for _, line in self._application.store.lines(int(after), self.position):
            stored = json.loads(line)
            yield stored["event"] | {"hash": stored["hash"]}

    def _report(self, name: str, as_of: AsOf, filters: Mapping[str, object]) -> Table:
        with localcontext(EXACT):
            return self._application.report(name, parse(Query, plain_value(filters)), plain_value(as_of))

    def _write(self, sources: list[Source], again: bool, at: object = None) -> list[str]:
        try:
            when = moment(at) if at else None
        except ValueError as error:
            raise Refused(f"at is {at!r}: {error}") from None
        return list(map(str, self._application.write(Batch.of(sources, self._actor, when, again)).notes))


def _source(actions: Actions) -> Source:
    if isinstance(actions, str | PathLike):
        return read_actions(Path(actions))
    mappings = records_of(actions) if is_frame(actions) else map(plain_value, actions)
    return given_actions(mappings, Path())


def _table(file: File) -> Path | Upload:
    return as_upload(file) if is_frame(file) else Path(file)


def _import_options(options: Mapping[str, object], replace: bool = False) -> ImportOptions:
    """The command line gives each option as text, and so a program's are made text too."""
    as_text: dict[str, Any] = {name: str(value) for name, value in options.items() if value is not None}
    return ImportOptions(replace=replace, **as_text)
