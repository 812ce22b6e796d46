"""The office's key: one Ed25519 pair, which signs packs and, as libsodium converts it, opens what is sealed.

Key format 1 is a prefix, and the base 32 of 32 bytes and a checksum. A mistyped public key would seal records for good.
"""

import base64
import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from nacl.exceptions import CryptoError
from nacl.public import SealedBox
from nacl.signing import SigningKey, VerifyKey

from warraq.errors import UsageError
from warraq.support.durable import PRIVATE
from warraq.support.platform import sync_folder
from warraq.support.textfile import read_text

KEY_BYTES = 32
_PUBLIC, _SECRET = "warraq-public-1-", "warraq-secret-1-"
_CHECKSUM_BYTES = 3


@dataclass(frozen=True)
class PublicKey:
    raw: bytes

    @classmethod
    def parse(cls, text: str) -> "PublicKey":
        """Raises ValueError, which never quotes the text."""
        if _SECRET in text.lower():
            raise ValueError("it is the secret key, which must never leave the office; give the public half")
        return cls(_decoded(_PUBLIC, text))

    def __str__(self) -> str:
        return _encoded(_PUBLIC, self.raw)

    def seal(self, data: bytes) -> bytes:
        return SealedBox(VerifyKey(self.raw).to_curve25519_public_key()).encrypt(data)

    def has_signed(self, data: bytes, signature: bytes) -> bool:
        try:
            VerifyKey(self.raw).verify(data, signature)
        except (CryptoError, ValueError):
            return False
        return True


class SecretKey:
    def __init__(self, seed: bytes | None = None) -> None:
        self._key = SigningKey(seed) if seed else SigningKey.generate()
        self._box = SealedBox(self._key.to_curve25519_private_key())
        self.public = PublicKey(bytes(self._key.verify_key))

    @classmethod
    def load(cls, path: Path) -> "SecretKey":
        lines = [line for line in read_text(path).splitlines() if line.strip() and not line.lstrip().startswith("#")]
        try:
            return cls(_decoded(_SECRET, "".join(lines)))
        except ValueError as error:
            raise UsageError(f"{path}: this is not a secret key from `warraq keys new`: {error}") from None

    def save(self, path: Path) -> None:
        """Raises FileExistsError, and never replaces a file."""
        text = (
            "# The office's secret key. What is sealed to it cannot be opened without it. Its public half is\n"
            f"# {self.public}\n{_encoded(_SECRET, bytes(self._key))}\n"
        )
        with open(path, "xb", opener=lambda name, flags: os.open(name, flags, PRIVATE)) as file:
            file.write(text.encode())
            file.flush()
            os.fsync(file.fileno())
        sync_folder(path.absolute().parent)

    def sign(self, data: bytes) -> bytes:
        return self._key.sign(data).signature

    def open(self, sealed: bytes) -> bytes | None:
        """None if it is damaged, or sealed to another key."""
        with suppress(CryptoError):
            return self._box.decrypt(sealed)
        return None


def _encoded(prefix: str, raw: bytes) -> str:
    checksum = hashlib.sha256(prefix.encode() + raw).digest()[:_CHECKSUM_BYTES]
    return prefix + base64.b32encode(raw + checksum).decode().lower()


def _decoded(prefix: str, text: str) -> bytes:
    text = "".join(text.split()).lower()
    if not text.startswith(prefix):
        raise ValueError(f"it must start with {prefix}")
    with suppress(ValueError):
        raw = base64.b32decode(text.removeprefix(prefix), casefold=True)[:KEY_BYTES]
        if len(raw) == KEY_BYTES and _encoded(prefix, raw) == text:
            return raw
    raise ValueError("it is cut short or mistyped")
