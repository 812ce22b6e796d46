"""Which form a picture shows, and where each millimetre of it lies."""

from functools import cache

import cv2
import numpy as np

from warraq.arrays import Array, Grey, Ink
from warraq.errors import InputError
from warraq.forms.design import artwork, marks
from warraq.forms.design.template import PAPERS, Rect, Template
from warraq.forms.reading.pose import SCALE as SCALE
from warraq.forms.reading.pose import Pose as Pose
from warraq.imaging import sheet
from warraq.imaging.ink import grow, resize
from warraq.imaging.light import darkness, thumbnail
from warraq.inputs.files import load_pages

LEAST_RESOLUTION = 2.8  # pixels a millimetre in the picture
_WIDEST_EDGE = 0.95  # mm over which a sharp edge may be smeared
_WRONG_BITS = 3
_FEATURE_SIDE = 1000

# What can be wrong with a sheet. The kiosk shows these in the visitor's language.
PROBLEMS = {
    "no_form": "no form was found; lay the whole sheet flat in view, and hold the camera still",
    "hidden": "part of the sheet is hidden or out of view; uncover it, corner marks included, and try again",
    "blurred": "the picture is blurred; hold still, focus, and try again",
    "too_small": "the sheet is too small in the picture; move closer or use a higher resolution",
    "too_dark": "the picture is too dark; add light and try again",
    "glare": "glare washes out part of the sheet; tilt it or move the light, and try again",
    "other_form": "this sheet is not the form {form}; use the right sheet or its own template",
    "other_layout": "this sheet was printed from another layout of the form {form}; "
    "read it with the template that printed it, or print new sheets",
}


class SheetError(InputError):
    def __init__(self, problem: str, form: str = "", field: str = "") -> None:
        super().__init__(PROBLEMS[problem].format(form=form) + (f" (at the field '{field}')" if field else ""))
        self.problem = problem


def register(grey: Grey, templates: list[Template]) -> tuple[Template, Pose]:
    """Raises SheetError, saying what to do."""
    if np.percentile(grey[::16, ::16], 97) < 35:
        raise SheetError("too_dark")
    found = find_marks(grey) if not all(template.blank for template in templates) else {}
    paper = max(PAPERS, key=lambda paper: len(found.keys() & marks.marks(paper).keys()))
    if len(found.keys() & marks.marks(paper).keys()) >= 2:
        pose = pose_from_marks(grey, found, paper)
        _check_sharp(pose, [place for number, place in marks.marks(paper).items() if number in found])
        return _identify(pose, paper, templates), pose
    matches = [
        (match, template) for template in templates if template.blank and (match := _match_blank(grey, template))
    ]
    if not matches:
        raise SheetError("no_form")
    (_, pose), template = max(matches, key=lambda found: found[0][0])
    _check_sharp(pose, [Rect(10, 10, template.size[0] - 20, template.size[1] - 20)])
    return template, pose


def find_marks(grey: Grey) -> dict[int, Array]:
    """The corners of each mark. A finer search follows only if a corner mark is missing."""
    found: dict[int, Array] = {}
    for side, windows in ((900, (15, 15, 1)), (1400, (9, 45, 18))):
        small = thumbnail(grey, side)
        parameters = cv2.aruco.DetectorParameters()
        (
            parameters.adaptiveThreshWinSizeMin,
            parameters.adaptiveThreshWinSizeMax,
            parameters.adaptiveThreshWinSizeStep,
        ) = windows
        parameters.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
        parameters.cornerRefinementWinSize = 3
        parameters.minMarkerPerimeterRate = 0.035
        corners, numbers, _ = cv2.aruco.ArucoDetector(marks.DICTIONARY, parameters).detectMarkers(small)
        for number, points in zip([] if numbers is None else np.ravel(numbers).tolist(), corners, strict=True):
            found.setdefault(int(number), (np.reshape(points, (4, 2)) + 0.5) * round(len(grey) / len(small)))
        if any(found.keys() >= set(list(marks.marks(paper))[: marks.CORNERS]) for paper in PAPERS):
            break
    return found


def pose_from_marks(grey: Grey, found: dict[int, Array], paper: str) -> Pose:
    places = marks.marks(paper)
    numbers = [number for number in places if number in found]
    while len(set(numbers) & set(list(places)[: marks.CORNERS])) >= 3:
        printed = np.concatenate([sheet.rectangle(*places[number]) for number in numbers])
        seen = np.concatenate([found[number] for number in numbers])
        matrix, _ = cv2.findHomography(printed, seen)
        if matrix is None:
            break
        misses = np.linalg.norm(sheet.transform(seen, np.linalg.inv(matrix)) - printed, axis=1)
        if misses.max() < 6:
            return Pose(grey, matrix)
        del numbers[int(misses.argmax()) // 4]  # a mark of another sheet in the pile
    raise SheetError("hidden")


@cache
def printed_matter(template: Template) -> Ink:
    """What an empty sheet has in and around its fields, at SCALE."""
    if template.blank is None:
        return artwork.draw_fields(template, SCALE)
    blank = darkness(resize(next(load_pages(template.blank)).grey, *(side * SCALE for side in template.size)))
    return cv2.convertScaleAbs(cv2.subtract(blank, (22,)), alpha=4)  # type: ignore[call-overload]


def _identify(pose: Pose, paper: str, templates: list[Template]) -> Template:
    readings = [bits for strip in marks.code_strips(paper) for bits in _read_code(pose, strip)]
    if not readings:
        raise SheetError("hidden")
    printed = [template for template in templates if template.blank is None]
    wrong = [(np.array(readings) != marks.code_bits(template)).sum(axis=2) for template in printed]
    for template, bits in zip(printed, wrong, strict=True):
        if bits.max(axis=1).min() <= _WRONG_BITS and template.paper == paper:
            return template
    for template, bits in zip(printed, wrong, strict=True):
        if bits[:, 0].min() <= _WRONG_BITS:
            raise SheetError("other_layout", f"'{template.id}'")
    raise SheetError("other_form", " or ".join(dict.fromkeys(f"'{template.id}'" for template in templates)))


def _read_code(pose: Pose, strip: Rect) -> list[Array]:
    """The bits at the offset where they are clearest, since curl moves the strip; nothing if it is covered."""
    reach, scale, bit = 16, 4, 8
    dark = darkness(pose.view(strip.grown(reach / scale), scale), 41)
    cells = cv2.blur(dark, (bit - 2, bit - 2)).astype(np.float32)
    offsets = np.arange(-reach + bit // 2, reach - bit // 2 + 1)
    rows, columns = (reach + bit // 2 + offsets[:, None] + bit * np.arange(count) for count in (2, 32))
    samples = cells[rows[:, None, :, None], columns[None, :, None, :]].reshape(-1, 2, 32)
    clarity = samples.std(axis=(1, 2)) + samples.mean(axis=(1, 2))
    best = samples[np.argsort(-clarity)[:12]]
    levels = best.max(axis=(1, 2), keepdims=True) / 2
    clear = (np.abs(best - levels) > 0.3 * levels).mean(axis=(1, 2)) > 0.8
    bits = best > levels
    return list(bits[clear & (levels.ravel() > 30) & bits.reshape(-1, 2, 4, 8).any(axis=(1, 3)).all(axis=1)])


def _check_sharp(pose: Pose, places: list[Rect]) -> None:
    if pose.resolution < LEAST_RESOLUTION:
        raise SheetError("too_small")
    widths = []
    for place in places:
        view = cv2.GaussianBlur(pose.view(place.grown(1.5)), (3, 3), 0.6)
        dark = darkness(view, 71) if place.width > 20 else 255 - view
        rank = 99.8 if place.width > 20 else 97
        steepest = min(
            np.percentile(np.abs(cv2.Sobel(dark, cv2.CV_16S, *axis))[::2, ::2], rank) / 8 for axis in ((1, 0), (0, 1))
        )
        widths.append(np.ptp(np.percentile(dark[::2, ::2], [100 - rank, rank])) / max(steepest, 0.1) / SCALE)
    if np.median(widths) > _WIDEST_EDGE + 0.15:  # the measuring adds a little blur of its own
        raise SheetError("blurred")


def _keypoints(dark: Ink) -> tuple[Array, Array | None]:
    small = thumbnail(dark, _FEATURE_SIDE)
    points, descriptors = cv2.SIFT.create(1500).detectAndCompute(small, None)
    return (np.array([point.pt for point in points]).reshape(-1, 2) + 0.5) * len(dark) / len(small), descriptors


@cache
def _blank_keypoints(template: Template) -> tuple[Array, Array | None]:
    assert template.blank
    return _keypoints(
        darkness(resize(next(load_pages(template.blank)).grey, *(side * SCALE / 2 for side in template.size)))
    )


def _match_blank(grey: Grey, template: Template) -> tuple[float, Pose] | None:
    """The pose of an office's own form, and the share of its print that is found there."""
    small = thumbnail(grey, _FEATURE_SIDE)
    (printed, known), (seen, unknown) = _blank_keypoints(template), _keypoints(darkness(small))
    if known is None or unknown is None or len(unknown) < 2:
        return None
    pairs = [a for a, b in cv2.BFMatcher().knnMatch(known, unknown, 2) if a.distance < 0.8 * b.distance]
    if len(pairs) < 12:
        return None
    sources, targets = printed[[p.queryIdx for p in pairs]] * 2 / SCALE, seen[[p.trainIdx for p in pairs]]
    matrix, agreeing = cv2.findHomography(sources, targets, cv2.RANSAC, 3.0)
    if matrix is None or agreeing.sum() < 12:
        return None
    pose = Pose(grey, sheet.scaling(len(grey) / len(small)) @ matrix)
    if not 0.5 < pose.resolution < 40:
        return None
    pose = _refined(pose, template)
    expected = resize(printed_matter(template), *(side * SCALE / 2 for side in template.size)) > 100
    present = grow(darkness(pose.view(Rect(0, 0, *template.size), SCALE / 2)) > 14, 5)
    share = float(present[expected].mean()) if expected.any() else 0.0
    return (share, pose) if share > 0.8 and present.mean() < 0.7 else None


def _refined(pose: Pose, template: Template) -> Pose:
    """Features gather in the lettering; matching the whole print pins down the bare corners too."""
    scale = 1.5
    size = [side * scale for side in template.size]
    blank = resize(printed_matter(template), *size)
    view = resize(np.minimum(darkness(pose.view(Rect(0, 0, *template.size), 2 * scale)), 80), *size)
    criteria = cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 25, 1e-4
    try:
        _, change = cv2.findTransformECC(
            blank, view, np.eye(3, dtype=np.float32), cv2.MOTION_HOMOGRAPHY, criteria, None, 9
        )  # type: ignore[call-overload]
    except cv2.error:
        return pose
    return Pose(pose.grey, pose.to_picture @ sheet.scaling(1 / scale) @ change @ sheet.scaling(scale))
