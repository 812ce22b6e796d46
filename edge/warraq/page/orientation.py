"""Whether a page is upside down or mirrored. Only reading can tell, so a few of its lines are read each way."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from warraq.page.params import Orientation
from warraq.page.stretches import BandReader, Found
from warraq.recognize.reading import Reading
from warraq.support.arrays import Ink


class Way(NamedTuple):
    """What sets a view right: first the turn, and then the mirror."""

    degrees: int
    mirrored: bool

    def applied(self, ink: Ink) -> Ink:
        turned = ink[::-1, ::-1] if self.degrees else ink
        return np.ascontiguousarray(turned[:, ::-1] if self.mirrored else turned)


AS_IT_IS, _UPSIDE_DOWN = Way(0, False), Way(180, False)
_OTHER_WAYS = _UPSIDE_DOWN, Way(0, True), Way(180, True)


class _Score(NamedTuple):
    length: int  # characters
    right: float  # how many of them are expected to be right
    letters: float  # and how many of those are letters: digits and signs can look well any way up
    legibility: float


def way_up(reader: BandReader, read: Callable[[Ink], Reading]) -> tuple[Way, list[Found]]:
    """Also gives the lines that were tried, as `reader` read them."""
    bands, tried = reader.view.bands, list[Found]()
    for band in sorted(bands, key=lambda band: -band.width * band.certainty)[: Orientation.PROBES]:
        tried += reader.read([band], bands)
        if _is_settled(_score([line.reading for line in tried])):
            return AS_IT_IS, tried
    upright, best, most_right = _score([line.reading for line in tried]), AS_IT_IS, 0.0
    for way in _OTHER_WAYS if tried else ():
        score = _score([read(way.applied(line.stretch.crop.ink)) for line in tried])
        if score.right > most_right and _is_better(score, upright, way):
            best, most_right = way, score.right
            if _is_settled(score):
                break
    return best, tried


def _score(readings: list[Reading]) -> _Score:
    words = [word for reading in readings for word in reading.words]
    length = sum(len(word.text) for word in words)
    return _Score(
        length,
        sum(reading.characters_right for reading in readings),
        sum(word.confidence * len(word.text) for word in words if len(word.text) > 2 and word.text.isalpha()),
        sum(reading.legibility * len(word.text) for reading in readings for word in reading.words) / max(1, length),
    )


def _is_settled(score: _Score) -> bool:
    return score.letters > max(Orientation.TELLING, Orientation.WELL * score.length)


def _is_better(score: _Score, upright: _Score, way: Way) -> bool:
    """Most pages come the right way up, and a few glyphs can look well either way."""
    length, gain = max(score.length, upright.length), score.right - upright.right
    if gain > max(Orientation.LEAST_GAIN, Orientation.RIGHT_GAIN * length) and score.letters >= upright.letters:
        return not way.mirrored or score.letters - upright.letters > Orientation.LEAST_GAIN
    is_clearer = score.legibility - upright.legibility > Orientation.LEGIBLE_GAIN + 0.6 / (length + 2)
    return way == _UPSIDE_DOWN and gain > 0 and is_clearer
