"""Pens and pencils."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from warraq.imaging.ink import components, select
from warraq.support.arrays import Ink
from warraq_export.synth.capture import augment

_LONGEST_DOT = 2.0  # mm
_PALE = 0.33
INKS, PENCILS = ("ballpoint", "blue", "felt"), ("pencil", "light pencil")
# How common each is, and the ranges of its width, darkness, grain and pressure.
_KINDS = {
    "ballpoint": (25, (0.25, 0.5), (0.7, 0.92), (0, 0.15), (0, 0.08)),
    "blue": (28, (0.25, 0.5), (0.52, 0.8), (0, 0.18), (0, 0.12)),
    "felt": (9, (0.5, 0.95), (0.65, 0.95), (0, 0.05), (0, 0.05)),
    "pencil": (14, (0.3, 0.6), (0.33, 0.6), (0.08, 0.22), (0, 0.2)),
    "light pencil": (24, (0.25, 0.6), (0.14, 0.4), (0.08, 0.25), (0.05, 0.25)),
}


@dataclass(frozen=True)
class Pen:
    width: float  # mm
    darkness: float
    grain: float  # how much it fades and catches
    skips: float = 0  # the share of a stroke that it leaves out
    pressure: float = 0  # how much its darkness drifts from one character to the next

    @classmethod
    def any(cls, rng: Random, kinds: Sequence[str] = (*INKS, *PENCILS)) -> "Pen":
        _, *ranges = _KINDS[rng.choices(kinds, [_KINDS[kind][0] for kind in kinds])[0]]
        width, darkness, grain, pressure = (rng.uniform(*each) for each in ranges)
        return cls(width, darkness, grain, pressure=pressure)

    @property
    def is_pale(self) -> bool:
        """So that a fax would erase it."""
        return self.darkness < _PALE

    def broken(self, ink: Ink, scale: float, rng: Random) -> Ink:
        """With its gaps. They come as the pen moves, so a dot has none."""
        if not self.skips:
            return ink
        labels, stats = components(ink > 0)
        strokes = select(labels, stats[:, 2:4].max(axis=1) > _LONGEST_DOT * scale)
        flow = augment.smooth_noise(rng, len(ink), ink.shape[1], rng.uniform(0.8, 1.5) * scale)
        return ink * ~(strokes & (flow < np.quantile(flow[strokes], self.skips))) if strokes.any() else ink
