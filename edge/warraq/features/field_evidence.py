"""The verdict's input: all that speaks for or against one field's reading."""

from dataclasses import dataclass

import numpy as np

from warraq.support.arrays import Array

NAME, VERSION = "field-evidence", 1
FAMILIES = ("digits", "letters", "number", "text", "listed", "marks", "signature")


@dataclass(frozen=True)
class Support:
    """What the readers say. Each is a probability, but for `length` and `is_full`."""

    posterior: float  # of the value, under the field's rules
    first: float = 1.0  # what the first reader gives its least certain part
    second: float = 1.0  # and the second, if there is one
    spoiled: float = 0.0  # that some part is not of the kind asked for
    length: int = 0  # characters or marks
    aligned: float = 1.0  # that there are just so many characters, in just these places
    is_full: bool = False  # every cell is written in


@dataclass(frozen=True)
class Traces:
    """Square millimetres of ink, but for `pen`."""

    pen: float  # its darkness, from 0 to 1
    written: float
    overflow: float  # of the field's own strokes, outside its box
    beside: float  # belonging to no field
    above_or_below: float
    spoiling: float  # strike-outs and stamps, in the box
    spoiling_near: float
    unexplained: float  # the most in a slot that was read as empty
    faintest: float  # the least in a slot that was not

    @property
    def is_bare(self) -> bool:
        """Whether there is no ink at all, in the box or near it."""
        return not any((self.written, self.beside, self.above_or_below, self.spoiling, self.spoiling_near))


def extract(family: str, support: Support, traces: Traces, sheet_doubt: float) -> Array:
    """Each value appears twice: for all fields, and for its family alone, so that a linear model can share them."""
    shared = values_of(support, traces, sheet_doubt)
    return np.outer([1, *(family == each for each in FAMILIES)], shared).ravel().astype(np.float32)


def values_of(support: Support, traces: Traces, sheet_doubt: float) -> Array:
    chances = np.clip([support.posterior, support.first, support.second, 1 - support.spoiled], 1e-4, 1 - 1e-4)
    areas = np.array([traces.overflow, traces.beside, traces.above_or_below, traces.spoiling, traces.spoiling_near])
    is_empty, written = support.length == 0, np.log1p(traces.written)
    return np.concatenate(
        [
            np.log(chances / (1 - chances)) / 3,
            -np.log(chances).clip(-3),
            np.log1p(areas) / 2,
            np.tanh(areas * 2),
            np.tanh(areas[:3].sum() * np.array([2, 0.5])),  # any stray ink, wherever it is
            [
                np.log1p(traces.unexplained),
                np.tanh(3 * traces.unexplained),
                np.exp(-3 * traces.faintest) * ~np.bool_(is_empty),
            ],
            [is_empty, is_empty * written, written / 3, np.log1p(support.length) / 2, traces.pen, 3 * sheet_doubt, 1],
        ]
    )
