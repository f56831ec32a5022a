"""The command that checks a ledger, an export or evidence."""

import json
import os
import shutil
import sys
import tempfile
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from ledger.cli.console import open_ledger, say, working
from ledger.format.errors import BadFormat
from ledger.outputs.terminal import printable

if TYPE_CHECKING:
    from ledger.format.keys import PublicKey
    from ledger.verifier.signed_roots import Pin
    from ledger.verifier.verification import Verification

app = typer.Typer()


class VerdictFormat(StrEnum):
    text = "text"
    json = "json"


@app.command()
def verify(
    context: typer.Context,
    file: Annotated[
        Path | None, typer.Argument(help="An export, evidence or a receipt, or - for stdin. By default, the ledger.")
    ] = None,
    checkpoint: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="What `checkpoint` printed, or a file of it. History must still contain it."),
    ] = None,
    public_key: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="The operator's key. Repeat it for keys that were replaced."),
    ] = None,
    receipt: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="History must contain what this acknowledges. Repeatable.")
    ] = None,
    earlier: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="History must extend this evidence. Repeatable.")
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 on anything that is not proved.")] = False,
    everything: Annotated[bool, typer.Option("--all", help="Print every finding, and not only a summary.")] = False,
    format: Annotated[VerdictFormat, typer.Option("--format", help="json lists every verdict.")] = VerdictFormat.text,
) -> None:
    """Check the chain, and every decision against the tariff. Exits 1 if there is a fault."""
    signed = _signed(checkpoint, public_key or [], receipt or [], earlier or [])
    _report(_of_file(context, file, signed) if file else _of_ledger(context, signed), format, strict, everything)


class _Signed(NamedTuple):
    """What the history is held to."""

    line: str | None
    line_key: bytes | None
    pins: "list[Pin]"
    keys: "list[PublicKey]"

    def require_use_for_keys(self) -> None:
        if self.keys and self.line is None and not self.pins:
            use = "it checks the signature of evidence, a --checkpoint, a --receipt or --earlier evidence"
            raise typer.BadParameter(use, param_hint="--public-key")


def _signed(checkpoint: str | None, key_files: list[Path], receipts: list[Path], earlier: list[Path]) -> _Signed:
    from ledger.format.checkpoints import Checkpoint
    from ledger.format.keys import public_key
    from ledger.format.notes import MOST_NOTE_LETTERS, Note
    from ledger.verifier.signed_roots import Pin

    pems = [each.read_bytes() for each in key_files]
    keys = [public_key(pem) for pem in pems]
    pins = [Pin.of_file("the receipt", each, keys) for each in receipts]
    pins += [Pin.of_file("the earlier evidence", each, keys) for each in earlier]
    if checkpoint and os.path.isfile(checkpoint):
        with open(checkpoint, encoding="utf-8-sig", errors="replace") as kept:
            checkpoint = kept.read(MOST_NOTE_LETTERS + 1)
    if checkpoint is None:
        return _Signed(None, None, pins, keys)
    if "\n" in checkpoint.strip():
        return _Signed(
            None, None, [*pins, Pin("the checkpoint", Note.parse(checkpoint), keys, needs_our_key=True)], keys
        )
    line = Checkpoint.parse(checkpoint)
    signer = min(pems, key=lambda pem: any(line.signature_faults(pem)), default=None)
    return _Signed(checkpoint, signer, pins, keys)


def _of_ledger(context: typer.Context, signed: _Signed) -> "Verification":
    from ledger.application import local_actor
    from ledger.audit import verify as verifying
    from ledger.web.verifications import tell_console

    signed.require_use_for_keys()
    ledger = open_ledger(context)
    with working("Verifying", ledger):
        result = verifying.verify(ledger, signed.line, signed.line_key, signed.pins)
    tell_console(ledger.database, result, local_actor())
    return result


def _of_file(context: typer.Context, file: Path, signed: _Signed) -> "Verification":
    from ledger.format.signed_files import is_signed_file
    from ledger.verifier.evidence.verifying import verify_signed_file
    from ledger.verifier.exports import verify_export

    lines = sys.stdin.buffer if str(file) == "-" else context.with_resource(file.open("rb"))
    if not lines.seekable():
        # Evidence is read from its end first.
        piped, lines = lines, context.with_resource(tempfile.TemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(piped, lines)
    with working("Verifying"):
        if is_signed_file(lines):
            if signed.line is not None:
                raise BadFormat("evidence shows no chain: give a note from `checkpoint --format note`")
            return verify_signed_file(str(file), lines, signed.keys, signed.pins)
        signed.require_use_for_keys()
        return verify_export(str(file), lines, signed.line, signed.line_key, signed.pins)


def _report(result: "Verification", format: VerdictFormat, strict: bool, everything: bool) -> None:
    if format is VerdictFormat.json:
        print(json.dumps(result.rows(), indent=1))
    elif lines := result.lines(everything):
        print("\n".join(map(printable, lines)), flush=True)
    if not result.ok or (strict and not result.all_proved):
        say(f"error: {result.summary()}")
        raise typer.Exit(1)
    if format is VerdictFormat.json:
        say(result.summary())
    else:
        print(result.summary())
