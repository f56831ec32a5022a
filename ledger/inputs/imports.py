"""The kinds of table that can be imported."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from decimal import localcontext
from pathlib import Path

from domain.core.errors import require, unknown
from domain.core.money import EXACT
from ledger.inputs.bids import read_bids
from ledger.inputs.deflator import read_deflator
from ledger.inputs.holdings import read_holdings
from ledger.inputs.options import ImportOptions
from ledger.inputs.problems import Problems, quoted
from ledger.inputs.published import read_awards, read_nodal_prices
from ledger.inputs.source import Reading, Source, digest_of
from ledger.inputs.uploads import Upload, tables_in

__all__ = ["READERS", "ImportOptions", "Upload", "read_import"]


def _read_prices(upload: Upload, options: ImportOptions) -> Reading:
    # Only prices need NumPy, which is slow to load.
    from ledger.inputs.prices.days import read_prices

    return read_prices(upload, options)


READERS: dict[str, Callable[[Upload, ImportOptions], Reading]] = {
    "prices": _read_prices,
    "bids": read_bids,
    "holdings": read_holdings,
    "awards": read_awards,
    "nodal-prices": read_nodal_prices,
    "deflator": read_deflator,
}


def read_import(kind: str, files: Sequence[Path | Upload], options: ImportOptions) -> list[Source]:
    """One source for each table, wherever it lay, so that a file is known again outside its folder or archive."""
    if kind not in READERS:
        raise unknown("kind of import", kind, READERS)
    problem = f"only bids and holdings take --replace; {kind} take --correct"
    require(not options.replace or kind in ("bids", "holdings"), problem)
    sources, problems = [], Problems()
    with localcontext(EXACT):
        for file in files:
            passed_over: list[str] = []
            with problems.gathering():
                for upload in tables_in(file, passed_over):
                    with problems.gathering():
                        sources.append(_source(kind, upload, options, passed_over))
                    passed_over.clear()
    problems.refuse_if_any()
    return sources


def _source(kind: str, upload: Upload, options: ImportOptions, passed_over: list[str]) -> Source:
    entries, notes, scope = READERS[kind](upload, options)
    notes = [*(f"left out {quoted(name)}, which is no table" for name in passed_over), *notes]
    # A sheet is the same sheet, whether or not it replaces another.
    chosen = [f"{name}={value}" for name, value in asdict(options).items() if value is not None and name != "replace"]
    return Source(upload.name, digest_of(kind, upload.digest, *chosen), entries, tuple(notes), scope)
