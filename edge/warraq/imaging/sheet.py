"""Finding a sheet of paper on a desk, and the direction of its lines."""

import cv2
import numpy as np

from warraq.imaging.light import thumbnail
from warraq.support.arrays import Array, Grey


def find_sheet(grey: Grey) -> Array | None:
    """The sheet's corners, (4, 2) clockwise from the top left; None if no sheet stands out from a ground."""
    small = thumbnail(grey, 400)
    if min(small.shape) < 60:
        return None
    paper = cv2.medianBlur(cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((5, 5), np.uint8)), 5)
    split, _ = cv2.threshold(paper, 0, 255, cv2.THRESH_OTSU)
    # A shadow can pull Otsu's threshold into the paper, so lower ones are tried too.
    for level in (split, 0.75 * split, 0.55 * split):
        bright = cv2.morphologyEx((paper > level).view(np.uint8), cv2.MORPH_OPEN, np.ones((7, 7), np.uint8))
        outlines, _ = cv2.findContours(bright, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
        if not outlines:
            continue
        hull = cv2.convexHull(max(outlines, key=cv2.contourArea))
        if len(hull) < 4 or not 0.1 < cv2.contourArea(hull) / small.size < 0.97:
            continue
        corners = cv2.approxPolyN(hull.astype(np.float32), 4).reshape(-1, 2)
        if len(corners) == 4 and cv2.contourArea(corners) < 1.08 * cv2.contourArea(hull):
            corners = _clockwise(corners)
            if _has_edges(paper, corners):
                return (corners + 0.5) * (grey.shape[1] / small.shape[1])
    return None


def square_up(corners: Array) -> tuple[Array, tuple[int, int]]:
    """The homography that makes a quadrilateral a rectangle, and that rectangle's width and height."""
    top, right, bottom, left = np.linalg.norm(np.roll(corners, -1, axis=0) - corners, axis=1)
    width, height = round(max(top, bottom)), round(max(left, right))
    return cv2.getPerspectiveTransform(corners.astype(np.float32), rectangle(0, 0, width, height)), (width, height)


def rectangle(x: float, y: float, width: float, height: float) -> Array:
    return np.array([[x, y], [x + width, y], [x + width, y + height], [x, y + height]], np.float32)


def transform(points: Array, matrix: Array) -> Array:
    return cv2.perspectiveTransform(np.asarray(points, np.float64).reshape(-1, 1, 2), matrix).reshape(-1, 2)


def scaling(x: float, y: float | None = None) -> Array:
    return np.diag([x, x if y is None else y, 1.0])


def shifting(x: float, y: float) -> Array:
    return np.array([[1.0, 0, x], [0, 1, y], [0, 0, 1]])


def turning(degrees: float, width: int, height: int) -> tuple[Array, tuple[int, int]]:
    """The map that turns an image anticlockwise, and the size that then holds all of it."""
    matrix = np.vstack([cv2.getRotationMatrix2D((0, 0), degrees, 1), [0, 0, 1]])
    corners = transform(rectangle(0, 0, width, height), matrix)
    low = corners.min(axis=0)
    new_width, new_height = np.maximum(1, np.round(corners.max(axis=0) - low)).astype(int).tolist()
    return shifting(*-low) @ matrix, (new_width, new_height)


def between_centres(matrix: Array) -> Array:
    """A map between pixel corners, as ours are, as one between pixel centres, as OpenCV's are."""
    return np.asarray(shifting(-0.5, -0.5) @ matrix @ shifting(0.5, 0.5))


def warp(image: Array, matrix: Array, size: tuple[int, int], border: int | None = 0) -> Array:
    """Resample by a map between pixel corners. With no `border`, the edge is repeated."""
    centred = between_centres(matrix)
    mode, value = (cv2.BORDER_REPLICATE, (0,)) if border is None else (cv2.BORDER_CONSTANT, (border,))
    if np.abs(centred[2, :2]).max() < 1e-12:
        return cv2.warpAffine(image, centred[:2] / centred[2, 2], size, borderMode=mode, borderValue=value)
    return cv2.warpPerspective(image, centred, size, borderMode=mode, borderValue=value)


def row_direction(points: Array, text_height: float) -> float:
    """The clockwise angle, in degrees and within half a quarter turn, at which (n, 2) points best fall into rows."""
    scaled = points[:: 1 + len(points) // 4000].T.astype(np.float32) / (text_height / 5)

    def sharpest(angles: Array) -> float:
        radians = np.radians(angles)
        rows = np.stack([-np.sin(radians), np.cos(radians)], axis=1).astype(np.float32) @ scaled
        rows = (rows - rows.min(axis=1, keepdims=True)).astype(np.intp)
        sharpness = [np.square(np.convolve(np.bincount(row), [1, 2, 1])).sum() for row in rows]
        return float(angles[np.argmax(sharpness)])

    return sharpest(sharpest(np.arange(-48, 49, 1.5)) + np.linspace(-1.2, 1.2, 13))


def _clockwise(corners: Array) -> Array:
    offsets = corners - corners.mean(axis=0)
    corners = corners[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]
    return np.roll(corners, -corners.sum(axis=1).argmin(), axis=0)


def _has_edges(paper: Grey, corners: Array) -> bool:
    """Whether three sides are sharp steps and the fourth is too or leaves the picture. A shadow has fewer."""
    along = np.linspace(0.08, 0.92, 30)[:, None]
    limit = np.array(paper.shape[::-1]) - 1
    sharp = cut_off = 0
    for start, stop in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        direction = (stop - start) / (np.linalg.norm(stop - start) + 1e-9)
        points, inward = start + along * (stop - start), 6 * np.array([-direction[1], direction[0]])
        inner, outer = (np.clip(points + side * inward, 0, limit).astype(int) for side in (1, -1))
        steps = paper[outer[:, 1], outer[:, 0]] < 0.88 * paper[inner[:, 1], inner[:, 0]]
        if steps.mean() > 0.75:
            sharp += 1
        elif (np.minimum(points, limit - points).min(axis=1) < 8).mean() > 0.75:
            cut_off += 1
    return sharp >= 3 and sharp + cut_off == 4
