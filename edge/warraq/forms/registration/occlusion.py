"""Which fields cannot be trusted to be in view. Whatever hides writing hides the print around it too."""

from functools import lru_cache

import cv2
import numpy as np

from warraq.forms.registration.expected import TEMPLATES_KEPT
from warraq.forms.registration.landmarks import TILE, Landmarks, landmarks
from warraq.forms.registration.params import OCCLUSION
from warraq.forms.registration.pose import Pose
from warraq.forms.schema.template import FieldSpec, Rect, Template
from warraq.support.arrays import Array, Grey


def field_problems(template: Template, pose: Pose) -> list[str]:
    """For each field "hidden", "glare" or nothing."""
    marks, own, nearby = _witnesses(template)
    missing, papers = _missing(marks, pose)
    boxes = [pose.view(spec.box, OCCLUSION.rough) for spec in template.fields]
    gaps = [_gap(marks, missing, chosen) for chosen in own]
    gaps = [
        _without_dividers(marks, papers, chosen, gap) if spec.in_cells and gap.size else gap
        for spec, chosen, gap in zip(template.fields, own, gaps, strict=True)
    ]
    if worn := _is_worn(marks, missing, own, gaps, boxes):
        gaps = _unexplained(marks, missing, papers, own, gaps, boxes)
    dim_paper, usual_paper = np.percentile(papers, [10, 50]) if len(papers) else (255, 255)
    problems = []
    for spec, box, gap, chosen, near in zip(template.fields, boxes, gaps, own, nearby, strict=True):
        has_print = np.count_nonzero(~missing[chosen] if worn else chosen >= 0) >= OCCLUSION.fewest
        if not has_print and len(near) >= OCCLUSION.fewest and missing[near].mean() > OCCLUSION.gap_share:
            gap = near
        around = np.median(papers[chosen]) if len(chosen) else usual_paper
        is_spot = (
            around < OCCLUSION.burnt - OCCLUSION.dimmer
            and np.count_nonzero(box >= OCCLUSION.burnt) > OCCLUSION.least_glare * OCCLUSION.rough**2
        )
        is_doubtful = has_print and _may_have_slipped(spec, pose)
        if not pose.shows(spec.box):
            problems.append("hidden")
        elif is_spot or (gap.size and np.median(papers[gap]) >= OCCLUSION.burnt > dim_paper + OCCLUSION.dimmer):
            problems.append("glare")
        else:
            problems.append("hidden" if gap.size or is_doubtful else "")
    return problems


def _may_have_slipped(spec: FieldSpec, pose: Pose) -> bool:
    """A few millimetres along a line of free writing change nothing, and nor does one stroke among many cells."""
    axes = (0, 1) if spec.in_cells or spec.read_as == "marks" else (1,)
    doubted = sum(area.width for area, axis in pose.doubts if axis in axes and area.overlaps(spec.box))
    return doubted > (1.5 * TILE if spec.box.width > 3 * TILE else 0)


@lru_cache(TEMPLATES_KEPT)
def _witnesses(template: Template) -> tuple[Landmarks, list[Array], list[Array]]:
    """Landmarks, and for each field which of them are its own and which are black ones nearby."""
    marks = landmarks(template)
    marks = marks[_contrast(marks.profiles) > OCCLUSION.faintest]
    black = ~marks.pale
    own = [_thinned(_own(marks, spec), 600) for spec in template.fields]
    nearby = [_thinned(marks.within(_beside(spec.box)) & black, 40) for spec in template.fields]
    used = np.unique(np.concatenate(own + nearby))
    return marks[used], [np.searchsorted(used, i) for i in own], [np.searchsorted(used, i) for i in nearby]


def _own(marks: Landmarks, spec: FieldSpec) -> Array:
    return np.asarray(
        np.any([marks.within(box.grown(OCCLUSION.on_border)) for box in spec.boxes or [spec.box]], axis=0)
    )


def _beside(box: Rect) -> Rect:
    return Rect(box.x - OCCLUSION.nearby, box.y - 5, box.width + 2 * OCCLUSION.nearby, box.height + 10)


def _thinned(flags: Array, most: int) -> Array:
    chosen = np.flatnonzero(flags)
    return chosen[:: len(chosen) // most + 1]


def _contrast(profiles: Array) -> Array:
    middle = profiles.shape[1] // 2
    stroke = profiles[:, middle - OCCLUSION.stroke_reach : middle + OCCLUSION.stroke_reach + 1].min(axis=1)
    return np.asarray(1 - stroke / np.maximum(_paper(profiles), 1))


def _paper(profiles: Array) -> Array:
    return np.asarray(cv2.blur(profiles, (5, 1)).max(axis=1)) if len(profiles) else np.zeros(0)


def _missing(marks: Landmarks, pose: Pose) -> tuple[Array, Array]:
    """Whether each landmark is missing from the picture, and how bright the paper is there."""
    if not len(marks):
        return np.zeros(0, bool), np.zeros(0)
    profiles = pose.profiles(marks.places, marks.axes, OCCLUSION.paper_reach)
    seen, expected, papers = _contrast(profiles), _contrast(marks.profiles), _paper(profiles)
    usual = min(1.0, float(np.percentile(seen / expected, 70)))
    return seen < np.maximum(OCCLUSION.least_share * usual * np.minimum(expected, 0.5), OCCLUSION.grain), papers


def _gap(marks: Landmarks, missing: Array, chosen: Array) -> Array:
    """Those of the chosen landmarks that lie in a stretch where all the print is missing."""
    lost = chosen[missing[chosen]]
    if len(lost) < OCCLUSION.fewest:
        return lost[:0]
    (x, y), (all_x, all_y) = marks.places[lost].T, marks.places[chosen].T
    near = (x[:, None] - all_x) ** 2 + (y[:, None] - all_y) ** 2 < OCCLUSION.gap_radius**2
    count = near.sum(axis=1)
    return np.asarray(
        lost[(count >= OCCLUSION.fewest) & ((near & missing[chosen]).sum(axis=1) >= OCCLUSION.gap_share * count)]
    )


def _without_dividers(marks: Landmarks, papers: Array, chosen: Array, gap: Array) -> Array:
    """A printer's streak can take out a whole divider. A cover takes some of the top or bottom too, or is no paper."""
    is_paper = np.abs(papers[gap] / np.median(papers[chosen]) - 1) < 1 - OCCLUSION.cover
    return np.asarray(gap[(marks.axes[gap] == 1) | ~is_paper])


def _is_worn(marks: Landmarks, missing: Array, own: list[Array], gaps: list[Array], boxes: list[Grey]) -> bool:
    """Whether the pale print was lost in printing or copying.

    A cover leaves the rest whole, where wear leaves it ragged; and a cover does not show the writing beneath it.
    """
    pale = marks.pale
    lost = [pale[gap].mean() > 0.5 if gap.size else False for gap in gaps]
    if not any(lost):
        return False
    rest = [chosen[pale[chosen]] for chosen, gap in zip(own, gaps, strict=True) if not gap.size]
    ragged = [missing[chosen].mean() > OCCLUSION.ragged for chosen in rest if len(chosen) >= OCCLUSION.fewest]
    written = [_is_written(box) for box, is_lost in zip(boxes, lost, strict=True) if is_lost]
    is_general = len(written) >= max(2, len(gaps) / 2) and (np.mean(written) >= 1 / 3 or (any(written) and not ragged))
    return bool(is_general or (len(ragged) > 1 and np.mean(ragged) >= 0.5))


def _unexplained(
    marks: Landmarks, missing: Array, papers: Array, own: list[Array], gaps: list[Array], boxes: list[Grey]
) -> list[Array]:
    """The gaps that wear does not account for: in black print, under something dark, or of a whole, empty field."""
    pale, dark = marks.pale, papers < OCCLUSION.cover * np.median(papers)
    mostly_kept = missing[pale].mean() < 0.4
    return [
        gap if mostly_kept and len(gap) > 0.95 * len(chosen) and not _is_written(box) else gap[dark[gap] | ~pale[gap]]
        for chosen, gap, box in zip(own, gaps, boxes, strict=True)
    ]


def _is_written(box: Grey) -> bool:
    strokes = cv2.morphologyEx(box, cv2.MORPH_BLACKHAT, np.ones((5, 5), np.uint8))
    return bool(np.count_nonzero(strokes > 0.2 * np.median(box)) > OCCLUSION.least_writing * OCCLUSION.rough**2)
