"""First guesses at where a sheet lies, from its outline or its lettering, for a sheet without marks."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import cv2
import numpy as np

from warraq.forms.registration.expected import TEMPLATES_KEPT
from warraq.forms.registration.landmarks import RIDGE_SCALE, empty_pose, ridges
from warraq.forms.registration.params import ALIGNMENT
from warraq.forms.registration.pose import Pose
from warraq.forms.schema.template import Rect, Template
from warraq.imaging import sheet
from warraq.imaging.ink import resize
from warraq.imaging.light import darkness, thumbnail
from warraq.support.arrays import Array, Grey, Ink

_ZOOMS = 1.03 ** np.arange(-7, 4)  # of the print on its paper: printers fit to the page, and copiers reduce


class Scene:
    """A picture, and what has been worked out about it so far."""

    def __init__(self, grey: Grey) -> None:
        self.grey = grey
        self._reduced: dict[int, Grey] = {}

    def guesses(self, template: Template, thorough: bool = True) -> Iterator[list[Pose]]:
        """The cheapest first. Each list holds rivals: the same sheet at other turns."""
        page = Rect(0, 0, *template.size)
        if self._outline is not None:
            yield self._turns(self._outline, page, template)
        yield self._turns(sheet.rectangle(0, 0, *self.grey.shape[::-1]), page, template)
        if frame := _printed_frame(template):
            for corners in self._frames:
                yield self._turns(corners, frame, template)
        if thorough:
            yield self._by_features(template)

    @cached_property
    def _outline(self) -> Array | None:
        return sheet.find_sheet(self.grey)

    @cached_property
    def _frames(self) -> list[Array]:
        small = thumbnail(self.grey, 900)
        return [corners * len(self.grey) / len(small) for corners in _frames(small)[:3]]

    @cached_property
    def _features(self) -> tuple[Array, Array | None]:
        small = thumbnail(self.grey, ALIGNMENT.feature_side)
        points, descriptors = _features(small)
        return points * len(self.grey) / len(small), descriptors

    def _pose(self, matrix: Array) -> Pose:
        return Pose(self.grey, matrix, reduced=self._reduced)

    def _turns(self, corners: Array, area: Rect, template: Template) -> list[Pose]:
        """The best zoom and shift of the print at each likely turn, if these corners are about those of `area`."""
        guesses, around = [], Rect(0, 0, *template.size).grown(ALIGNMENT.overhang)
        for turn in (0, 1):
            turned = np.roll(corners, turn, axis=0).astype(np.float32)
            width, height = sheet.square_up(turned)[1]
            pose = self._pose(cv2.getPerspectiveTransform(sheet.rectangle(*area), turned))
            if abs(np.log(max(width, 1) / max(height, 1) * area.height / area.width)) > 0.45 or pose.resolution < 0.5:
                continue
            seen = _sketch(pose.view(around, RIDGE_SCALE))
            half_turn = sheet.shifting(*template.size) @ sheet.scaling(-1)
            for view, matrix in ((seen, pose.to_picture), (cv2.flip(seen, -1), pose.to_picture @ half_turn)):
                likeness, placing = _placed(view, template)
                guesses.append((likeness, self._pose(matrix @ placing)))
        guesses.sort(key=lambda guess: -guess[0])
        return [
            pose
            for likeness, pose in guesses
            if likeness > max(ALIGNMENT.least_likeness, ALIGNMENT.rival * guesses[0][0])
        ]

    def _by_features(self, template: Template) -> list[Pose]:
        (printed, known), (seen, unknown) = _printed_features(template), self._features
        if known is None or unknown is None or len(unknown) < 2:
            return []
        pairs = [a for a, b in cv2.BFMatcher().knnMatch(known, unknown, 2) if a.distance < 0.8 * b.distance]
        if len(pairs) < ALIGNMENT.fewest_pairs:
            return []
        sources, targets = printed[[p.queryIdx for p in pairs]], seen[[p.trainIdx for p in pairs]]
        matrix, agreeing = cv2.findHomography(sources, targets, cv2.RANSAC, max(self.grey.shape) / 250)
        if matrix is None or agreeing.sum() < ALIGNMENT.fewest_pairs:
            return []
        corners = sheet.transform(sheet.rectangle(0, 0, *template.size), matrix).astype(np.float32)
        pose = self._pose(matrix)
        return [pose] if cv2.isContourConvex(corners) and 0.5 < pose.resolution < 100 else []


def _sketch(grey: Grey) -> Array:
    """Where a sheet at RIDGE_SCALE has strokes, pale or dark, at the sketch's own scale."""
    strokes = cv2.convertScaleAbs(cv2.subtract(np.maximum(*ridges(grey)), np.full_like(grey, 8)), alpha=6)
    small = resize(strokes, *(side * ALIGNMENT.sketch_scale / RIDGE_SCALE for side in grey.shape[::-1])).astype(
        np.float32
    )
    return cv2.GaussianBlur(np.sqrt(small), (0, 0), 0.8)


@lru_cache(TEMPLATES_KEPT)
def _printed_sketches(template: Template) -> list[Ink]:
    whole = _sketch(empty_pose(template).view(Rect(0, 0, *template.size), RIDGE_SCALE))
    return [resize(whole, whole.shape[1] * zoom, len(whole) * zoom) for zoom in _ZOOMS]


def _placed(seen: Array, template: Template) -> tuple[float, Array]:
    """The best correlation of the form's print with a sketch that overhangs it, and the zoom and shift that give it."""
    best = -1.0, np.eye(3)
    for printed in _printed_sketches(template):
        if len(printed) <= len(seen) and printed.shape[1] <= seen.shape[1]:
            _, likeness, _, corner = cv2.minMaxLoc(cv2.matchTemplate(seen, printed, cv2.TM_CCOEFF_NORMED))
            if likeness > best[0]:
                zooms = np.divide(printed.shape[::-1], template.size) / ALIGNMENT.sketch_scale
                best = (
                    likeness,
                    sheet.shifting(*np.divide(corner, ALIGNMENT.sketch_scale) - ALIGNMENT.overhang)
                    @ sheet.scaling(*zooms),
                )
    return best


def _frames(grey: Grey) -> list[Array]:
    """The corners, clockwise, of each large four-sided figure that is drawn in lines; the largest first."""
    lines = (np.maximum(*ridges(grey)) > 20).view(np.uint8)
    outlines, _ = cv2.findContours(lines, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    large = (
        line for line in outlines if len(line) > 3 and cv2.contourArea(line) > ALIGNMENT.smallest_frame * grey.size
    )
    frames: list[Array] = []
    for outline in sorted(large, key=cv2.contourArea, reverse=True):
        corners = cv2.approxPolyDP(cv2.convexHull(outline), 0.02 * cv2.arcLength(outline, True), True).reshape(-1, 2)
        if len(corners) == 4 and (not frames or cv2.contourArea(corners) < 0.9 * cv2.contourArea(frames[-1])):
            frames.append((corners if cv2.contourArea(corners, True) > 0 else corners[::-1]).astype(np.float32) + 0.5)
    return frames


@lru_cache(TEMPLATES_KEPT)
def _printed_frame(template: Template) -> Rect | None:
    frames = _frames(empty_pose(template).view(Rect(0, 0, *template.size), RIDGE_SCALE))
    return Rect(*np.divide(cv2.boundingRect(frames[0]), RIDGE_SCALE)) if frames else None


def _features(grey: Grey) -> tuple[Array, Array | None]:
    points, descriptors = cv2.SIFT.create(2000).detectAndCompute(darkness(grey, 25), None)
    return np.array([point.pt for point in points]).reshape(-1, 2) + 0.5, descriptors


@lru_cache(TEMPLATES_KEPT)
def _printed_features(template: Template) -> tuple[Array, Array | None]:
    points, descriptors = _features(empty_pose(template).view(Rect(0, 0, *template.size), ALIGNMENT.feature_scale))
    return points / ALIGNMENT.feature_scale, descriptors
