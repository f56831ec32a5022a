"""Commands that make a key, and sign checkpoints, evidence and receipts with it."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from ledger.cli.console import AsOfOption, open_ledger, say, working, write_file
from ledger.cli.keys import PASSPHRASE, SIGN_HELP, SignOption, passphrase_for, signing_key

app = typer.Typer()

Key = Annotated[Path, typer.Option(metavar="KEY", help=SIGN_HELP)]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Write to this file.")]


@app.command()
def keygen(
    file: Annotated[Path, typer.Argument(help="For the private key. The public key goes to FILE.pub.")],
    passphrase: Annotated[
        bool, typer.Option("--passphrase", help=f"Protect the key with one, asked for or read from ${PASSPHRASE}.")
    ] = False,
) -> None:
    """Make an Ed25519 key pair for signing checkpoints, evidence and receipts."""
    from ledger.format.keys import write_key_pair

    write_key_pair(file, passphrase_for(file, is_new=True) if passphrase else None)
    say(f"Keep {file} secret, and give {file}.pub to whoever checks what you sign.")


@app.command()
def checkpoint(
    context: typer.Context,
    sign: SignOption = None,
    as_of: AsOfOption = None,
    format: Annotated[
        Literal["line", "note"], typer.Option(help="A note is the signed root of the tree, and safe to publish.")
    ] = "line",
) -> None:
    """Print one line, POSITION:HASH, or a signed note, to keep outside the ledger and give to `verify` later."""
    from ledger.audit.signing.notary import Notary
    from ledger.format.checkpoints import Checkpoint
    from ledger.format.notes import verifier_key

    if format == "note" and sign is None:
        raise typer.BadParameter("a note is signed, so give --sign KEY too", param_hint="--format")
    key, ledger = signing_key(sign) if sign else None, open_ledger(context)
    with ledger.view(as_of) as view:
        pinned = Checkpoint(view.history.position, view.hash)
    if key and format == "note":
        with working("Bringing the tree up to date", ledger):
            note = Notary(ledger, key).checkpoint(pinned.position)
        sys.stdout.buffer.write(str(note).encode())
        sys.stdout.buffer.flush()
        say(f"Other tools check it with the key {verifier_key(note.origin, key.public_key())}")
    else:
        print(pinned.signed(key) if key else pinned)


@app.command()
def evidence(
    context: typer.Context,
    sign: Key,
    output: Output,
    participant: Annotated[str | None, typer.Option(help="Whom it is for. By default, the public.")] = None,
) -> None:
    """Write the history as one participant, or the public, may see it, for them to check with `verify FILE`."""
    from ledger.audit.signing.notary import Notary

    key, ledger = signing_key(sign, output), open_ledger(context)
    with working("Writing evidence", ledger):
        write_file(context, output, Notary(ledger, key).evidence(participant))
    say(f"Wrote the evidence for {participant or 'the public'}. It is checked by: verify {output} --public-key KEY.pub")


@app.command()
def receipt(
    context: typer.Context,
    sign: Key,
    output: Output,
    participant: Annotated[str | None, typer.Option(help="Only its events, as it may see them.")] = None,
    first: Annotated[int, typer.Option("--from", min=1, metavar="POSITION", help="The first event.")] = 1,
    last: Annotated[int | None, typer.Option("--to", min=1, metavar="POSITION", help="By default, the latest.")] = None,
) -> None:
    """Write a signed receipt for events that are already recorded."""
    from ledger.audit.signing.notary import Notary

    key, ledger = signing_key(sign, output), open_ledger(context)
    with working("Signing", ledger):
        write_file(context, output, Notary(ledger, key).later_receipt(participant, first, last))
    say(f"Wrote the receipt for {participant or 'staff, with every party in it'} to {output}.")
