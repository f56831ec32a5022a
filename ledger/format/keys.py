"""The operator's Ed25519 keys, in PEM."""

import os
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey as PrivateKey
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey as PublicKey

from ledger.format.errors import BadFormat

__all__ = ["PrivateKey", "PublicKey", "is_protected", "private_key", "public_key", "write_key_pair"]


def write_key_pair(file: Path, passphrase: str | None = None) -> None:
    """The private key goes to the file, which only its owner can read, and the public key to FILE.pub."""
    paths = file, Path(f"{file}.pub")
    for path in paths:
        if path.exists():
            raise FileExistsError(f"{path} already exists, and a key is never overwritten")
    key, pem = PrivateKey.generate(), serialization.Encoding.PEM
    protection = (
        serialization.BestAvailableEncryption(passphrase.encode()) if passphrase else serialization.NoEncryption()
    )
    pair = (
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, protection),
        key.public_key().public_bytes(pem, serialization.PublicFormat.SubjectPublicKeyInfo),
    )
    for path, text, mode in zip(paths, pair, (0o600, 0o644), strict=True):
        with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as created:
            created.write(text)


def is_protected(pem: bytes) -> bool:
    return b"BEGIN ENCRYPTED PRIVATE KEY" in pem


def private_key(pem: bytes, passphrase: str | None = None) -> PrivateKey:
    try:
        key = serialization.load_pem_private_key(pem, passphrase.encode() if passphrase else None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        if is_protected(pem):
            raise BadFormat("the passphrase does not open the key to sign with") from None
        key = None
    if not isinstance(key, PrivateKey):
        raise BadFormat("the key to sign with must be an Ed25519 private key in PEM")
    return key


def public_key(pem: bytes) -> PublicKey:
    try:
        key = serialization.load_pem_public_key(pem)
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, PublicKey):
        raise BadFormat("the key to check with must be an Ed25519 public key in PEM")
    return key
