"""The signing key as commands take it."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ledger.format.keys import PrivateKey

PASSPHRASE = "TCCLEDGER_KEY_PASSPHRASE"
SIGN_HELP = f"Sign with this private key from `keygen`. Its passphrase is asked for, or read from ${PASSPHRASE}."

SignOption = Annotated[Path | None, typer.Option(metavar="KEY", help=SIGN_HELP)]
ReceiptOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a signed receipt. It needs --sign.")]


def passphrase_for(key: Path, is_new: bool = False) -> str:
    """It is never an option, because other users of the machine can read a command line."""
    from domain.core.errors import require

    if given := os.environ.get(PASSPHRASE):
        return given
    require(sys.stdin.isatty(), f"{key} needs a passphrase: set {PASSPHRASE}, or run this on a terminal")
    return str(typer.prompt(f"Passphrase for {key}", hide_input=True, confirmation_prompt=is_new, err=True))


def signing_key(path: Path, output: Path | None = None) -> "PrivateKey":
    """`output` is the file that the command is about to write."""
    from domain.core.errors import require
    from ledger.format.keys import is_protected, private_key

    pem = path.read_bytes()
    require(not (output and output.exists() and output.samefile(path)), f"{output} is the key itself")
    return private_key(pem, passphrase_for(path) if is_protected(pem) else None)
