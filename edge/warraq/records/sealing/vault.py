"""Sealing bytes, and the keys by which a kiosk can open its own for as long as their visitor is there.

Each record, waiting page or file has a random data key, which is on disk only in a sealed box for the office. Sealed
format 1 is a mark, the office's public key, that box, and the data in a secret box. Both boxes are libsodium's.
"""

import base64
import threading
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from nacl.bindings import crypto_box_SEALBYTES
from nacl.exceptions import CryptoError
from nacl.secret import SecretBox
from nacl.utils import random

from warraq.support.keys import KEY_BYTES, PublicKey, SecretKey

SEALED_TO = "sealed to"  # the store's note of the key that it seals to
_MARK, _TEXT_MARK = b"\0sealed1", "sealed1:"
_BOX_AT = len(_MARK) + KEY_BYTES
_DATA_AT = _BOX_AT + crypto_box_SEALBYTES + SecretBox.KEY_SIZE
_MOST_KEYS = 2000
_GRACE = 30.0  # seconds from storing a record until its visitor must hold a token for it

_parsed = lru_cache(4)(PublicKey.parse)


class _DataKey(NamedTuple):
    heading: bytes  # what is sealed with it starts so
    box: SecretBox
    made_at: float


def is_sealed(data: bytes) -> bool:
    return data.startswith(_MARK)


def key_of(sealed: bytes) -> str:
    """The public half of the key that opens it."""
    return str(PublicKey(sealed[len(_MARK) : _BOX_AT]))


def as_text(sealed: bytes) -> str:
    return _TEXT_MARK + base64.b64encode(sealed).decode()


def from_text(text: object) -> bytes:
    """Empty unless `as_text` made it."""
    if isinstance(text, str) and text.startswith(_TEXT_MARK):
        with suppress(ValueError):
            return sealed if is_sealed(sealed := base64.b64decode(text.removeprefix(_TEXT_MARK))) else b""
    return b""


class Vault:
    """`sealed_to` is asked before every write, so that a running kiosk seals as soon as any process turns it on."""

    def __init__(self, sealed_to: Callable[[], str]) -> None:
        self._sealed_to = sealed_to
        self.secret_keys: dict[str, SecretKey] = {}  # at the office, by their public halves
        self._by_owner: dict[str, _DataKey] = {}
        self._by_heading: dict[bytes, SecretBox] = {}
        self._lock = threading.RLock()

    @property
    def office(self) -> PublicKey | None:
        """None unless this store seals."""
        return _parsed(text) if (text := self._sealed_to()) else None

    def use_keys(self, keys: Iterable[SecretKey]) -> None:
        self.secret_keys = {str(key.public): key for key in keys}

    def seal(self, owner: str, data: bytes) -> bytes:
        office = self.office
        assert office
        with self._lock:
            if (key := self._by_owner.get(owner)) is None or not key.heading.startswith(_MARK + office.raw):
                key = self._new_key(owner, office)
        return key.heading + key.box.encrypt(data)

    def open(self, sealed: bytes) -> bytes | None:
        """None if its key is not here, or it is damaged."""
        box = self._by_heading.get(sealed[:_DATA_AT])
        secret = self.secret_keys.get(key_of(sealed)) if self.secret_keys and not box else None
        with suppress(CryptoError):
            if secret and (data_key := secret.open(sealed[_BOX_AT:_DATA_AT])):
                box = SecretBox(data_key)
            return box.decrypt(sealed[_DATA_AT:]) if box else None
        return None

    def for_disk(self, owner: str, data: bytes) -> bytes:
        """Sealed, at a kiosk that seals. Anywhere else it is opened, if it can be."""
        if self.office:
            return data if is_sealed(data) else self.seal(owner, data)
        return self.from_disk(data)

    def from_disk(self, data: bytes) -> bytes:
        """Opened, if it can be."""
        opened = self.open(data) if is_sealed(data) else None
        return data if opened is None else opened

    def text_for_disk(self, owner: str, text: str) -> str:
        if not text or not (self.office or from_text(text)):
            return text
        data = self.for_disk(owner, from_text(text) or text.encode())
        return as_text(data) if is_sealed(data) else data.decode(errors="replace")

    def text_from_disk(self, text: str, otherwise: str = "") -> str:
        if not (sealed := from_text(text)):
            return text
        return otherwise if (opened := self.open(sealed)) is None else opened.decode(errors="replace")

    def forget(self, owner: str) -> None:
        """From now on, only the office can open what it owns."""
        with self._lock:
            if key := self._by_owner.pop(owner, None):
                del self._by_heading[key.heading]

    def forget_all_but(self, owners: Collection[str], grace: float = _GRACE) -> None:
        with self._lock:
            for owner, key in list(self._by_owner.items()):
                if owner not in owners and time.monotonic() - key.made_at >= grace:
                    self.forget(owner)

    def _new_key(self, owner: str, office: PublicKey) -> _DataKey:
        self.forget(owner)
        if len(self._by_owner) >= _MOST_KEYS:
            self.forget(next(iter(self._by_owner)))
        data_key = random(SecretBox.KEY_SIZE)
        key = _DataKey(_MARK + office.raw + office.seal(data_key), SecretBox(data_key), time.monotonic())
        self._by_owner[owner], self._by_heading[key.heading] = key, key.box
        return key
