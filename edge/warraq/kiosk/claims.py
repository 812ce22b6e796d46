"""Who has what open, so that two operators are not handed the same work."""

import threading
import time
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

_CLAIM_LIFE = 300  # seconds; a screen renews its claim for as long as it shows the thing


class _Claim(NamedTuple):
    things: list[str]  # what is shown comes first
    who: str
    until: float


class Claims:
    """A seat is one browser. It holds what it shows, and what it has loaded to show next."""

    def __init__(self) -> None:
        self._held: dict[str, _Claim] = {}
        self._lock = threading.RLock()

    def take(self, seat: str, who: str, things: Iterable[str], most: int = 1, keep: Sequence[str] = ()) -> list[str]:
        """The first that no other seat holds. The seat lets go of all else, but for `keep`."""
        with self._lock:
            others = self.of_others(seat)
            taken = list(islice((thing for thing in things if thing not in others and thing not in keep), most))
            kept = [thing for thing in keep if thing not in others]
            self._held[seat] = _Claim(kept + taken, who, time.monotonic() + _CLAIM_LIFE)
        return taken

    def open(self, seat: str, who: str, thing: str) -> str:
        """Takes it, even from a seat that has only loaded it ahead; or else gives the name of one who shows it."""
        with self._lock:
            for other, claim in self._live().items():
                if other != seat and claim.things[:1] == [thing]:
                    self.release(seat)
                    return claim.who
                if thing in claim.things:
                    claim.things.remove(thing)
            self.take(seat, who, [thing])
        return ""

    def of_others(self, seat: str) -> set[str]:
        with self._lock:
            return {thing for other, claim in self._live().items() if other != seat for thing in claim.things}

    def release(self, seat: str) -> None:
        with self._lock:
            self._held.pop(seat, None)

    def _live(self) -> dict[str, _Claim]:
        self._held = {seat: claim for seat, claim in self._held.items() if claim.until > time.monotonic()}
        return self._held
