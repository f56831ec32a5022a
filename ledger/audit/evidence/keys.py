"""The operator's Ed25519 keys, in PEM."""

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey as PrivateKey
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey as PublicKey

from domain.core.errors import Refused

__all__ = ["PrivateKey", "PublicKey", "is_protected", "new_key_pair", "private_key", "public_key"]


def new_key_pair(passphrase: str | None = None) -> tuple[bytes, bytes]:
    """The private key and the public key."""
    key, pem = PrivateKey.generate(), serialization.Encoding.PEM
    protection = (
        serialization.BestAvailableEncryption(passphrase.encode()) if passphrase else serialization.NoEncryption()
    )
    return (
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, protection),
        key.public_key().public_bytes(pem, serialization.PublicFormat.SubjectPublicKeyInfo),
    )


def is_protected(pem: bytes) -> bool:
    return b"BEGIN ENCRYPTED PRIVATE KEY" in pem


def private_key(pem: bytes, passphrase: str | None = None) -> PrivateKey:
    try:
        key = serialization.load_pem_private_key(pem, passphrase.encode() if passphrase else None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        if is_protected(pem):
            raise Refused("the passphrase does not open the key to sign with") from None
        key = None
    if not isinstance(key, PrivateKey):
        raise Refused("the key to sign with must be an Ed25519 private key in PEM")
    return key


def public_key(pem: bytes) -> PublicKey:
    try:
        key = serialization.load_pem_public_key(pem)
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, PublicKey):
        raise Refused("the key to check with must be an Ed25519 public key in PEM")
    return key
