"""Pens and pencils."""

from dataclasses import dataclass
from random import Random

import numpy as np

from warraq.imaging.ink import components, select
from warraq.support.arrays import Ink
from warraq_export.synth.capture import augment

_LONGEST_DOT = 2.0  # mm


@dataclass(frozen=True)
class Pen:
    width: float  # mm
    darkness: float
    grain: float  # how much it fades and catches
    skips: float = 0  # the share of a stroke that it leaves out

    @classmethod
    def any(cls, rng: Random) -> "Pen":
        u = rng.uniform
        ballpoint, blue = cls(u(0.25, 0.5), u(0.7, 0.92), u(0, 0.15)), cls(u(0.25, 0.5), u(0.52, 0.8), u(0, 0.18))
        pencil, felt = cls(u(0.3, 0.6), u(0.33, 0.6), u(0.08, 0.22)), cls(u(0.5, 0.95), u(0.65, 0.95), u(0, 0.05))
        return rng.choices((ballpoint, blue, pencil, felt), (32, 36, 20, 12))[0]

    def broken(self, ink: Ink, scale: float, rng: Random) -> Ink:
        """With its gaps. They come as the pen moves, so a dot has none."""
        if not self.skips:
            return ink
        labels, stats = components(ink > 0)
        strokes = select(labels, stats[:, 2:4].max(axis=1) > _LONGEST_DOT * scale)
        flow = augment.smooth_noise(rng, len(ink), ink.shape[1], rng.uniform(0.8, 1.5) * scale)
        return ink * ~(strokes & (flow < np.quantile(flow[strokes], self.skips))) if strokes.any() else ink
