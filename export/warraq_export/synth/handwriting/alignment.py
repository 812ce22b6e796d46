"""Cutting labelled lines into words, by forced alignment with a line reader."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from warraq.features.strip import Strip, make_strip
from warraq.imaging.ink import INK_LEVEL, components, extent, select
from warraq.recognize.decoding import ctc
from warraq.recognize.line import LineRecognizer
from warraq.support.arrays import Array, Ink
from warraq_export.scoring.metrics import character_error_rate


class AlignedWord(NamedTuple):
    ink: Ink
    glyphs: str  # display order
    columns: list[float]  # where the reader saw each glyph


def locate_glyphs(strip: Strip, scores: Array, labels: list[str], glyphs: str) -> list[float] | None:
    """The source column of each glyph; None if the label seems to belong to another line."""
    reading = "".join(labels[symbol] for symbol in ctc.best_path(scores)[0])
    if character_error_rate([(glyphs, reading)]) > 0.5:
        return None
    frames, _ = ctc.align(scores, [labels.index(glyph) for glyph in glyphs])
    return list(strip.column(frames + 0.5).tolist())


def words_of_line(recognizer: LineRecognizer, ink: Ink, glyphs: str) -> list[AlignedWord]:
    strip = make_strip(ink)
    if strip is None:
        return []
    columns = locate_glyphs(strip, np.log(recognizer.probabilities(strip) + 1e-12), recognizer.labels, glyphs)
    return list(cut_words(ink, glyphs, columns)) if columns else []


def cut_words(ink: Ink, glyphs: str, columns: list[float]) -> Iterator[AlignedWord]:
    """Cut a line at those of its spaces where the words stand clear of each other."""
    labels, stats = components(ink > INK_LEVEL // 2)
    centres = stats[:, 0] + stats[:, 2] / 2
    load = np.convolve((ink > INK_LEVEL).sum(axis=0), np.hanning(9), "same")
    cuts = [(-1, 0)]
    for index in range(1, len(glyphs) - 1):
        low, high = max(0, int(columns[index - 1]) + 2), min(len(load), int(columns[index + 1]) - 1)
        if glyphs[index] == " " and low < high:
            cut = low + int((load[low:high] + 0.15 * np.abs(np.arange(low, high) - columns[index])).argmin())
            if load[cut] < 3:
                cuts.append((index, cut))
    cuts.append((len(glyphs), len(load)))
    for (first, left), (last, right) in pairwise(cuts):
        own = select(labels, (left <= centres) & (centres < right))
        words = glyphs[first + 1 : last]
        if own.any() and len(words) > 1 and not any(glyph.isdigit() for glyph in words):
            window = extent(own)
            yield AlignedWord((ink * own)[window], words, [x - window[1].start for x in columns[first + 1 : last]])
