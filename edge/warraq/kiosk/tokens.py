"""The keys that visitors and the operator hold."""

import secrets
import threading
import time

_LONGEST_LIFE = 20  # times a token's idle life
_MOST_TOKENS = 1000


class Tokens:
    """Short-lived keys, each to one record or to the operator's screen. Use keeps one alive, within limits."""

    def __init__(self) -> None:
        self._tokens: dict[str, tuple[str, float, float, float]] = {}  # subject, life, expiry, last possible expiry
        self._lock = threading.Lock()

    def issue(self, subject: str, life: float) -> str:
        token, now = secrets.token_urlsafe(24), time.monotonic()
        with self._lock:
            live = [item for item in self._tokens.items() if item[1][2] > now]
            self._tokens = dict(live[-_MOST_TOKENS:]) | {token: (subject, life, now + life, now + _LONGEST_LIFE * life)}
        return token

    def subject(self, token: str, renew: bool = True) -> str | None:
        with self._lock:
            subject, life, expiry, limit = self._tokens.get(token, ("", 0, 0, 0))
            if expiry < time.monotonic():
                return None
            if renew:
                self._tokens[token] = subject, life, min(limit, time.monotonic() + life), limit
        return subject

    def subjects(self) -> set[str]:
        with self._lock:
            return {subject for subject, _, expiry, _ in self._tokens.values() if expiry >= time.monotonic()}

    def revoke(self, token: str) -> None:
        with self._lock:
            self._tokens.pop(token, None)

    def revoke_all(self, subject: str) -> None:
        with self._lock:
            self._tokens = {token: entry for token, entry in self._tokens.items() if entry[0] != subject}
