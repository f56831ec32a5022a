"""The `tccledger` command."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from ledger.cli import (
    auditing,
    back_office,
    demo,
    feasibility,
    imports,
    reading,
    recording,
    serving,
    signing,
    verifying,
)
from ledger.format.errors import BadFormat

app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for commands in (
    demo,
    recording,
    imports,
    reading,
    feasibility,
    verifying,
    auditing,
    back_office,
    signing,
    serving,
):
    app.add_typer(commands.app)

Location = Annotated[
    str, typer.Option("--db", envvar="TCCLEDGER_DB", metavar="PATH|postgresql://...", help="Where the ledger is.")
]


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("tccledger"))
        raise typer.Exit


@app.callback()
def main(
    context: typer.Context,
    db: Location = "ledger.db",
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """An auction ledger and settlement system for Transmission Congestion Contracts. Start with: tccledger demo"""
    context.obj = db


def _fail(*problems: str) -> None:
    from ledger.cli.console import say

    for problem in problems:
        say(f"error: {problem}")
    sys.exit(1)


def run() -> None:
    # Commands make millions of objects and few cycles, so frequent collections would only cost time.
    gc.set_threshold(2_000_000, 50, 100)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name may have letters that the terminal's encoding lacks. They are spelt out, as they are on stderr.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="tccledger")
    except BadFormat as error:
        _fail(str(error))
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except Exception as error:
        # Only now, because checking a file loads nothing of the domain.
        from domain.core.errors import Refused

        if isinstance(error, Refused):
            _fail(*error.problems)
        if os.environ.get("TCCLEDGER_DEBUG"):
            raise
        _fail(f"a fault in tccledger itself ({type(error).__name__}: {error}); TCCLEDGER_DEBUG=1 shows where")
