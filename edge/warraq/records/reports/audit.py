"""What the office lacks, and what it cannot be sure of."""

import json
from collections.abc import Iterable
from typing import TypeAlias

from warraq.records.sealing.stores import needed_keys
from warraq.records.store import Store

Ranges: TypeAlias = dict[str, list[tuple[int, int]]]  # for each device, first and last numbers

_DISMISSED = "dismissed notices"


def find_gaps(store: Store) -> Ranges:
    """The numbers that have not arrived, up to the last that each device has announced."""
    gaps: Ranges = {}
    for device, first, last in store.sequences.gaps():
        gaps.setdefault(device, []).append((first, last))
    return gaps


def describe_gaps(gaps: Ranges) -> list[str]:
    return _described("gap: device {} is missing {}", gaps)


def notices(store: Store) -> list[str]:
    """What sending again cannot mend, unless a person has dismissed it."""
    dismissed = json.loads(store.db.noted(_DISMISSED) or "[]")
    return [line for line in _all_notices(store) if line not in dismissed] + describe_sealed(store)


def describe_sealed(store: Store) -> list[str]:
    return [
        f"sealed: {count} records are damaged, and their key does not open them"
        if key in store.vault.secret_keys
        else f"sealed: {count} records wait for the key {key}; name its file as `key_file` at the office"
        for key, count in needed_keys(store).items()
    ]


def dismiss_notices(store: Store) -> None:
    store.db.note(_DISMISSED, json.dumps(_all_notices(store)))


def _all_notices(store: Store) -> list[str]:
    found = {
        "clash: device {} used {} twice; its card was re-imaged or copied, and gaps there cannot be seen": (
            store.sequences.used_twice()
        ),
        "withdrawn: device {} deleted {} before they arrived": store.sequences.never_sent(),
        "unapplied: device {} sent {} in a later format; they are kept, and applied when you upgrade Warraq": (
            store.sequences.unapplied()
        ),
    }
    return [line for text, numbers in found.items() for line in _described(text, _runs(numbers))]


def _runs(numbers: Iterable[tuple[str, int]]) -> Ranges:
    found: Ranges = {}
    for device, number in numbers:
        runs = found.setdefault(device, [])
        runs.append((runs.pop()[0] if runs and runs[-1][1] == number - 1 else number, number))
    return found


def _described(text: str, found: Ranges) -> list[str]:
    return [text.format(device, ", ".join(f"{a}-{b}" for a, b in ranges)) for device, ranges in found.items()]
