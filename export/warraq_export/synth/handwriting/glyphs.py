"""One written character as its centre line, so that it can be drawn again at any size with any pen."""

from dataclasses import dataclass, replace
from functools import cache
from random import Random

import cv2
import numpy as np
from skimage.morphology import skeletonize

from warraq.features.cell import cell_ink
from warraq.imaging.ink import components, extent, grow, select
from warraq.support.arrays import Array, Grey, Ink, Mask
from warraq_export.data.samples import Sample
from warraq_export.synth.text.fonts import Font

_TRACING_SIDE, _FAINTEST = 128, 32
# How much of a form's cell a set's whole picture stands for. Other pictures are a cell.
_PICTURE_SHARE = {"mnist": 0.68, "madbase": 0.5, "madbase_pool": 0.55, "ahcd": 1.0, "dhad": 0.62, "hijja": 1.45}
_WIDEST_BREAK = 0.35  # between the pieces of a digit, in lengths of the largest
_BLOT = 1.55  # times as thick as the rest of the stroke: a loop that has filled in
_STROKE_LEVEL, _WHOLE = 60, 0.9
_ENLARGED = ("latin_capitals",)  # from so few pixels that their strokes are blurred
_FONT_SIZE, _EMS_A_CELL = 96, 1.3


@dataclass(frozen=True)
class TracedGlyph:
    """Lengths are in cells: an ordinary digit is about half of one high."""

    text: str
    line: Array  # (n, 2) x and y, close together, about the middle of their bounds
    scan: Ink | None = None  # the ink as it was, cropped
    scan_pixel: float = 0.0
    is_blotted: bool = False  # so that its centre line is no likeness of it
    shape: str = ""  # of a ٢ or ٣, one of writer_style.SHAPES
    is_broken: bool = False  # in the source scan

    @property
    def label(self) -> str:
        return self.shape or self.text

    @property
    def size(self) -> Array:
        return np.asarray(np.ptp(self.line, axis=0))

    def with_strokes(self, text: str, *strokes: Array) -> "TracedGlyph":
        return drawn_glyph(text, self.line, *strokes)


def drawn_glyph(text: str, *strokes: Array) -> TracedGlyph:
    line = np.concatenate(strokes).astype(np.float32)
    return TracedGlyph(text, line - (line.min(axis=0) + line.max(axis=0)) / 2)


def stroke(*points: tuple[float, float] | Array, step: float = 0.006, smooth: bool = False) -> Array:
    """Close points along a path."""
    path = np.array(points, np.float32)
    if smooth:
        path = np.vstack([path[:1], cv2.resize(path, (2, 8 * len(path)), interpolation=cv2.INTER_CUBIC), path[-1:]])
    along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1))])
    at = np.linspace(0, along[-1], 2 + int(along[-1] / step))
    return np.column_stack([np.interp(at, along, path[:, 0]), np.interp(at, along, path[:, 1])])


def from_sample(sample: Sample) -> TracedGlyph | None:
    """None if the picture holds no ink."""
    height, width = sample.image.shape
    # The device's cleaning takes box edges off digits, but would also take a letter's faint dots.
    ink = cell_ink(sample.image)[0] if sample.text.isdigit() else _stretched(sample.image)
    ink = cv2.resize(ink, (_TRACING_SIDE, round(_TRACING_SIDE * height / width)), interpolation=cv2.INTER_CUBIC)
    if sample.source == "madbase":  # its thick strokes are full of pinholes
        ink = cv2.GaussianBlur(cv2.morphologyEx(ink, cv2.MORPH_CLOSE, _nib(12)), (0, 0), 3.5)
    ink = cv2.GaussianBlur(ink, (5, 5), 0)
    ink = _without_strays(ink) if sample.text.isdigit() else ink
    # Against the ink nearby, so that a faint stroke survives and a thick one neither closes a loop nor takes in a dot.
    share = 0.3 if width > 40 and sample.source not in _ENLARGED else 0.6
    mask = (ink > _FAINTEST) & (ink > share * grow(ink, 9))
    glyph = _traced(sample.text, ink, mask, _PICTURE_SHARE.get(sample.source, 1.0) / _TRACING_SIDE)
    if not glyph or not sample.text.isdigit() or sample.source.startswith("madbase"):
        return glyph
    if sample.text == "٠":  # the centre line of a spot is a tiny ٨, ٦ or ٥ that nobody wrote
        return replace(glyph, is_blotted=True)
    depths = cv2.distanceTransform(mask.view(np.uint8), cv2.DIST_L2, 3)[skeletonize(mask)]
    is_broken = not sample.text.isascii() and _is_in_pieces(ink)
    return replace(glyph, is_blotted=bool(depths.max() > _BLOT * np.median(depths) + 1), is_broken=is_broken)


def _is_in_pieces(ink: Ink) -> bool:
    """Each of ١ to ٩ is one stroke, so it is broken when its largest piece has under nine tenths of its ink."""
    areas = components(ink > _STROKE_LEVEL)[1][:, 4]
    return bool(areas.max(initial=0) < _WHOLE * areas.sum())


def _stretched(grey: Grey) -> Ink:
    paper = 0.96 * float(np.partition(grey.ravel(), grey.size * 2 // 3)[grey.size * 2 // 3])
    return ((paper - grey) * (255 / max(paper - grey.min(), 40))).clip(0, 255).astype(np.uint8)


def from_font(font: Font, text: str, shown: str = "") -> TracedGlyph | None:
    ink = font.draw(shown or text, _FONT_SIZE)
    return _traced(text, ink, ink > 110, 1 / (_FONT_SIZE * _EMS_A_CELL))


def _without_strays(ink: Ink) -> Ink:
    """A digit may be in pieces, but what lies far from its largest is dust or the edge of its box."""
    labels, stats = components(grow(ink > _FAINTEST, 9))
    if len(stats) < 2:
        return ink
    middle = np.linalg.norm(stats[:, :2] + stats[:, 2:4] / 2 - np.array(ink.shape[::-1]) / 2, axis=1) / len(ink)
    is_frame = stats[:, 2:4].max(axis=1) > 0.85 * len(ink)
    main = np.argmax(stats[:, 4] * (0.75 - middle) * (1.01 - is_frame))
    near = grow(labels == main + 1, 2 * round(_WIDEST_BREAK * stats[main, 2:4].max()) + 1)
    at_edge = (stats[:, :2] == 0).any(axis=1) | (stats[:, :2] + stats[:, 2:4] == ink.shape[::-1]).any(axis=1)
    is_piece = (np.bincount(labels[near], minlength=len(stats) + 1)[1:] > 0) & ~at_edge
    return ink * select(labels, is_piece | (np.arange(len(stats)) == main))


def _traced(text: str, ink: Ink, mask: Mask, pixel: float) -> TracedGlyph | None:
    rows, columns = extent(mask)
    if not mask.any():
        return None
    scan, (ys, xs) = np.pad(ink[rows, columns], 2), np.nonzero(skeletonize(mask[rows, columns]))
    return replace(drawn_glyph(text, np.column_stack([xs, ys]) * pixel), scan=scan, scan_pixel=pixel)


def body_of(glyph: TracedGlyph) -> TracedGlyph:
    """Without its dots and hamza."""
    assert glyph.scan is not None
    labels, stats = components(glyph.scan > _FAINTEST)
    body = glyph.scan * select(labels, stats[:, 4] == stats[:, 4].max())
    return _traced(glyph.text, body, body > _FAINTEST, glyph.scan_pixel) or glyph


def redraw(glyph: TracedGlyph, matrix: Array, pen: float, rng: Random, wobble: float = 0.03) -> Ink:
    """Traced with a pen `pen` pixels wide. `matrix` is 2x2, from cells to pixels."""
    line = glyph.line
    reach = float(np.abs(line).max()) + 1e-3
    waves = np.array([rng.gauss(0, 1.3) for _ in range(4)], np.float32).reshape(2, 2) / reach
    phases = np.array([rng.uniform(0, 6.3), rng.uniform(0, 6.3)], np.float32)
    return ink_along((line + 2 * wobble * reach * np.sin(line @ waves + phases)) @ matrix.T, pen)[0]


def rescan(glyph: TracedGlyph, matrix: Array) -> Ink:
    """The writer's own strokes, with their breaks and blots."""
    assert glyph.scan is not None
    linear, size = matrix * glyph.scan_pixel, np.array(glyph.scan.shape[::-1])
    out = np.ceil(np.abs(linear) @ size).astype(int) + 2
    scan = cv2.blur(glyph.scan, (2, 2)) if linear[1, 1] < 0.6 else glyph.scan
    moved = cv2.warpAffine(scan, np.column_stack([linear, (out - 1 - linear @ (size - 1)) / 2]), out.tolist())
    return cv2.convertScaleAbs(moved, alpha=min(2.0, 300 / max(1, int(moved.max()))))


def ink_along(points: Array, pen: float) -> tuple[Ink, Array]:
    """Ink through (n, 2) pixel positions, and where its top left corner is."""
    width = max(1, round(pen))
    corner = np.floor(points.min(axis=0)).astype(int) - width // 2 - 1
    xs, ys = (np.rint(points).astype(int) - corner).T
    ink = np.zeros((ys.max() + width // 2 + 2, xs.max() + width // 2 + 2), np.uint8)
    ink[ys, xs] = 255
    return cv2.dilate(ink, _nib(width)), corner


@cache
def _nib(width: int) -> Array:
    y, x = np.indices((width, width)) - (width - 1) / 2
    return np.asarray(np.hypot(x, y) <= width / 2, np.uint8)
