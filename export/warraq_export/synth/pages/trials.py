"""Pictures to measure with, which no network trains on: marks that are no writing, and lines that are hard to find."""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

import cv2
import numpy as np
import zxingcpp

from warraq.imaging import sheet
from warraq.imaging.ink import INK_LEVEL, extent, resize
from warraq.results import Box
from warraq.support.arrays import Grey, Ink
from warraq_export.synth.capture import augment
from warraq_export.synth.pages.canvas import Canvas
from warraq_export.synth.text import printers
from warraq_export.synth.text.fonts import Font
from warraq_export.synth.text.office import OfficePhrases

CODE_FORMATS = ("QRCode", "DataMatrix", "Aztec", "PDF417", "Code128")
_SIDE, _BODY = 1100, 30  # pixels: of a page with hard lines, and of its ordinary print


class HardLine(NamedTuple):
    kind: str
    box: Box


def code(text: str, format: str, module: int) -> Ink:
    """A real one, with `module` pixels to its narrowest bar."""
    drawn = zxingcpp.create_barcode(text, getattr(zxingcpp.BarcodeFormat, format)).to_image(add_quiet_zones=False)
    return (255 - np.array(drawn)).repeat(module, 0).repeat(module, 1)


def on_paper(ink: Ink, rng: Random) -> Grey:
    """With a margin, and as often as not photographed."""
    padded = np.pad(ink, rng.randint(20, 80))
    return augment.photograph(padded, rng, 0.8) if rng.random() < 0.5 else 255 - padded


def hard_page(office: OfficePhrases, arabic: Font, latin: Font) -> tuple[Grey, list[HardLine]]:
    """Three ordinary lines, and under them five that are not."""
    rng, canvas, lines = office.rng, Canvas(_SIDE, office.rng), []
    for row in range(3):
        ink = arabic.draw(_prose(office, arabic, 7), _BODY)[:, -1000:]
        canvas.paint(ink, _SIDE - 50 - ink.shape[1], 40 + 55 * row, 0)
    kinds = _hard_kinds(office, arabic, latin)
    for row, kind in enumerate(rng.sample(list(kinds), 5)):
        ink, shade, ground = kinds[kind]()
        ink = ink[extent(ink > INK_LEVEL // 2)][:150, -1000:]
        left, top = rng.randint(30, _SIDE - 30 - ink.shape[1]), 230 + 170 * row
        canvas.fill(left - 12, top - 8, left + ink.shape[1] + 12, top + len(ink) + 8, ground)
        canvas.paint(ink, left, top, shade)
        lines.append(HardLine(kind, Box(left, top, ink.shape[1], len(ink))))
    page = cv2.GaussianBlur(canvas.grey, (0, 0), rng.uniform(0.4, 0.9)) * rng.uniform(0.8, 1)
    return (page + augment.noise(rng, _SIDE, _SIDE) * rng.uniform(0, 3)).clip(0, 255).astype(np.uint8), lines


def _hard_kinds(office: OfficePhrases, arabic: Font, latin: Font) -> dict[str, Callable[[], tuple[Ink, float, float]]]:
    """Each gives ink, its grey level and that of its ground."""
    rng = office.rng

    def words(count: int = 3, size: int = _BODY) -> Ink:
        return arabic.draw(_prose(office, arabic, count), size)

    def slanted() -> Ink:
        ink = words(2)
        return sheet.warp(ink, *sheet.turning(rng.choice((1, -1)) * rng.uniform(12, 30), *ink.shape[::-1]))

    def squeezed() -> Ink:
        ink = words(6, 2 * _BODY)
        return resize(ink, ink.shape[1] * rng.uniform(0.3, 0.5), len(ink))

    def hollow() -> Ink:
        ink = np.pad(words(2, 2 * _BODY), 3)
        return cv2.subtract(cv2.dilate(ink, np.ones((5, 5), np.uint8)), ink)

    digits = office.phrases.digits
    return {
        "pale": lambda: (words(), rng.uniform(165, 200), 255),
        "tiny": lambda: (words(6, rng.randint(10, 13)), 0, 255),
        "huge": lambda: (words(2, rng.randint(90, 110)), 0, 255),
        "light on dark": lambda: (words(), rng.uniform(190, 255), rng.uniform(30, 110)),
        "spaced out": lambda: (printers.letter_spaced(digits(8), latin, _BODY, rng.uniform(0.3, 0.9)), 0, 255),
        "dot matrix": lambda: (printers.dot_matrix(words(), rng), 0, 255),
        "machine-readable": lambda: (printers.letter_spaced(office.machine_readable()[0], latin, 26, 0.1), 0, 255),
        "slanted": lambda: (slanted(), 0, 255),
        "sideways": lambda: (np.rot90(words(2)), 0, 255),
        "squeezed": lambda: (squeezed(), 0, 255),
        "hollow": lambda: (hollow(), 0, 255),
        "a short number": lambda: (latin.draw(digits(3), _BODY), 0, 255),
    }


def _prose(office: OfficePhrases, font: Font, count: int) -> str:
    while not (font.covers(text := office.phrases.prose(count)) and sum(map(str.isalpha, text)) > 2 * count):
        pass
    return text
