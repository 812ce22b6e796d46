"""Named operators, in a file of the state folder. Format 1: {"version": 1, "operators": {NAME: scrypt's terms}}."""

import hashlib
import hmac
import json
import secrets
import unicodedata
from pathlib import Path
from typing import Any

from warraq.errors import UsageError
from warraq.support.durable import PRIVATE, write_atomically
from warraq.support.platform import give_to_owner

OPERATOR = "operator"  # who holds the device's own secret
_VERSION = 1
_COST = {"n": 2**14, "r": 8, "p": 5}  # 16 MB, which a Pi can spare
_SHORTEST_PASSWORD, _LONGEST_NAME = 8, 40


class Operators:
    """The file is read at each use, so that a change needs no restart."""

    def __init__(self, state_dir: Path) -> None:
        self._path = state_dir / "operators.json"

    def names(self) -> list[str]:
        return list(self._load())

    def stamp(self, name: str) -> str:
        """Changes with the password; empty if there is no such operator."""
        return str(self._load().get(name, {}).get("salt", ""))

    def known_as(self, typed: str) -> str:
        """The name as it is stored, whatever its case; or as typed, if it is new."""
        typed = " ".join(unicodedata.normalize("NFC", typed).split())
        return next((name for name in self._load() if name.casefold() == typed.casefold()), typed)

    def admits(self, name: str, password: str) -> bool:
        terms = self._load().get(name, {"salt": "00", "hash": "", **_COST})  # an unknown name takes as long
        return hmac.compare_digest(_hashed(password, terms), terms["hash"])

    def set_password(self, name: str, password: str) -> None:
        if not name.isprintable() or not 0 < len(name) <= _LONGEST_NAME or name.lower() in (OPERATOR, "visitor"):
            raise UsageError(f"{name!r} cannot be an operator's name; give the person's own")
        if len(password) < _SHORTEST_PASSWORD:
            raise UsageError(f"a password needs at least {_SHORTEST_PASSWORD} characters")
        terms = {"salt": secrets.token_hex(16), **_COST}
        self._save(self._load() | {name: terms | {"hash": _hashed(password, terms)}})

    def remove(self, name: str) -> None:
        operators = self._load()
        if operators.pop(name, None) is None:
            raise UsageError(f"there is no operator {name!r}")
        self._save(operators)

    def _load(self) -> dict[str, Any]:
        try:
            file = json.loads(self._path.read_bytes())
            if file["version"] > _VERSION:
                raise UsageError(f"{self._path}: this is format version {file['version']}; upgrade Warraq to use it")
            return dict(file["operators"])
        except FileNotFoundError:
            return {}
        except (json.JSONDecodeError, UnicodeError, KeyError, TypeError) as error:
            raise UsageError(f"{self._path}: it is damaged; delete it, and add the operators again") from error

    def _save(self, operators: dict[str, Any]) -> None:
        self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(self._path, json.dumps({"version": _VERSION, "operators": operators}).encode(), PRIVATE)
        give_to_owner(self._path)


def _hashed(password: str, terms: dict[str, Any]) -> str:
    typed = unicodedata.normalize("NFC", password).encode(errors="replace")
    return hashlib.scrypt(typed, salt=bytes.fromhex(terms["salt"]), **{key: terms[key] for key in _COST}).hex()
