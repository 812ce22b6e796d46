"""The verdict's input: all that speaks for or against a field's reading, and each of its characters.

It adds to `field-evidence`, which verdicts that judge only whole fields were fitted on.
"""

from dataclasses import dataclass

import numpy as np

from warraq.features import field_evidence
from warraq.features.field_evidence import Support, Traces
from warraq.support.arrays import Array

NAME, VERSION = "verdict-evidence", 1
FAMILIES = (*field_evidence.FAMILIES, "code", "worded", "listed in cells")
CHECKED = "checked"  # a family beside the field's own
BY_CHARACTER = ("digits", "letters", "code", "number")
CONSTANT = 0  # the value of a character that is always 1


@dataclass(frozen=True)
class Character:
    """What the readers say of one. Each is a probability, but for `at`."""

    at: range  # its place in the field's text
    posterior: float  # under the field's rules
    plain: float = 1.0  # with no regard to them
    first: float = 1.0  # by each reader alone
    second: float = 1.0
    spoiled: float = 0.0
    empty: float = 0.0


@dataclass(frozen=True)
class SheetEvidence:
    """What all a sheet's fields show together. Each is a share."""

    doubt: float = 0.0  # of the cells, on which the two readers differ
    fragments: float = 0.0  # how far the strokes have fallen to pieces
    lost_print: float = 0.0
    pen: float = 1.0  # its darkness


def extract(families: tuple[str, ...], support: Support, traces: Traces, sheet: SheetEvidence) -> Array:
    """Each value appears for all fields, and again for each of its families, so that a linear model can share them."""
    fading = np.array([sheet.fragments, np.sqrt(sheet.fragments), sheet.lost_print, np.exp(-4 * sheet.pen)])
    values = np.concatenate(
        [
            field_evidence.values_of(support, traces, sheet.doubt),
            _odds(support.aligned),
            [support.is_full],
            2 * fading,
            2 * fading * (support.length == 0),
        ]
    )
    return _by_family(values, families, FAMILIES)


def of_characters(families: tuple[str, ...], characters: tuple[Character, ...], sheet: SheetEvidence) -> Array:
    """(characters, values)."""
    shared = [1, 3 * sheet.doubt, sheet.fragments, np.exp(-4 * sheet.pen)]
    rows = [
        np.concatenate([shared, _odds(it.posterior, it.plain, it.first, it.second, 1 - it.spoiled, 1 - it.empty)])
        for it in characters
    ]
    return np.array([_by_family(row, families, BY_CHARACTER) for row in rows])


def _odds(*chances: float) -> Array:
    """Log-odds, and again with a bend at even odds."""
    clipped = np.clip(chances, 1e-5, 1 - 1e-5)
    return np.concatenate([np.log(clipped / (1 - clipped)) / 3, -np.log(clipped).clip(-3)])


def _by_family(values: Array, own: tuple[str, ...], families: tuple[str, ...]) -> Array:
    return np.outer([1, *(each in own for each in (*families, CHECKED))], values).ravel().astype(np.float32)
