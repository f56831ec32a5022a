"""The command that checks a ledger, an export or evidence."""

import json
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.auditing import CheckpointOption
from ledger.cli.console import open_ledger, say, working

if TYPE_CHECKING:
    from ledger.audit.findings import Verification

app = typer.Typer()


class VerdictFormat(StrEnum):
    text = "text"
    json = "json"


@app.command()
def verify(
    context: typer.Context,
    file: Annotated[Path | None, typer.Argument(help="An export, or - for stdin. By default, the ledger.")] = None,
    checkpoint: CheckpointOption = None,
    public_key: Annotated[Path | None, typer.Option(metavar="FILE", help="The key that signed the checkpoint.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 on anything that is not proved.")] = False,
    format: Annotated[VerdictFormat, typer.Option("--format", help="json lists every verdict.")] = VerdictFormat.text,
) -> None:
    """Check the chain, and every decision against the tariff. Exits 1 if there is a fault."""
    if public_key and checkpoint is None:
        raise typer.BadParameter("it checks the signature of a --checkpoint", param_hint="--public-key")
    key = public_key.read_bytes() if public_key else None
    result = _of_file(context, file, checkpoint, key) if file else _of_ledger(context, checkpoint, key)
    _report(result, format, strict)


def _of_ledger(context: typer.Context, checkpoint: str | None, key: bytes | None) -> "Verification":
    from ledger.application import local_actor
    from ledger.audit import verify as verifying
    from ledger.web.verifications import tell_console

    ledger = open_ledger(context)
    with working("Verifying", ledger):
        result = verifying.verify(ledger, checkpoint, key)
    tell_console(ledger.database, result, local_actor())
    return result


def _of_file(context: typer.Context, file: Path, checkpoint: str | None, key: bytes | None) -> "Verification":
    from ledger.audit.verify import verify_export

    lines = sys.stdin.buffer if str(file) == "-" else context.with_resource(file.open("rb"))
    with working("Verifying"):
        return verify_export(str(file), lines, checkpoint, key)


def _report(result: "Verification", format: VerdictFormat, strict: bool) -> None:
    from ledger.output import printable

    if format is VerdictFormat.json:
        print(json.dumps(result.rows(), indent=1))
    else:
        print("\n".join(map(printable, result.lines())), flush=True)
    if not result.ok or (strict and not result.all_proved):
        say(f"error: {result.summary()}")
        raise typer.Exit(1)
    if format is VerdictFormat.json:
        say(result.summary())
    else:
        print(result.summary())
